#!/usr/bin/env bash
# The log-likelihoods are those of the reference cases latent_known_poisson and latent_known_trials.
source "$(dirname "$0")/helpers.sh"

survey=(--data survey.csv --coords "x,y")
counts=("${survey[@]}" --family poisson --formula "count ~ x1 + x2 + soil + offset(log(effort))")
run 0 glm "${counts[@]}" --known partial_sill=0.6,nugget=0.2,range=18 --cross-validate --json
fact log_likelihood -338.93503497428
has out '"family": "poisson"' '"log_score"' '"rmspe"'
run 0 glm "${survey[@]}" --family binomial --trials tries --formula "hits ~ x1 + x2 + soil" --random "~ farm" \
  --partition region --known "partial_sill=1,nugget=0.3,range=18,1|farm=0.25" --json
fact log_likelihood -378.226119328392
run 0 glm "${counts[@]}" --known range=18 --vecchia 5 --predict survey_new.csv --exceed 10 --output new.csv --plot new.svg
has out "Vecchia"
has new.csv "link,link_standard_error,response,response_standard_error,lower,upper,exceedance"
has new.svg "Probability above 10"
lines new.csv 11
run 0 glm "${survey[@]}" --family nbinomial --formula "count_gaps ~ x1" --known range=18,nugget=0,dispersion=2 \
  --predict-missing --exceed 5 --plot gaps.svg
has out "dispersion" "without a response"
has gaps.svg "</svg>"

tracts=(--data leukaemia.csv --weights leukaemia.gal --family poisson --formula "cases ~ exposure + offset(log(expected))")
run 0 glm "${tracts[@]}" --field sar --known rho=0.5,nugget=0 --smooth --no-offset --output risks.csv
has out "sar, on weights" "rho"
lines risks.csv 282
run 0 glm --data columbus.shp --weights queen --family Gamma --formula "HOVAL ~ INC" --known nugget=0 --smooth --plot values.svg
has values.svg "Predicted mean" "Standard error"
run 0 glm "${tracts[@]}" --known rho=0.5 --output rows.csv --plot rows.svg
has rows.csv "deviance,pearson"

run 1 glm "${survey[@]}" --family poisson --formula "mass ~ x1"
has err "poisson" "mass" "line 2"
run 1 glm "${survey[@]}" --family poison --formula "count ~ x1"
has err "did you mean 'poisson'"
run 1 glm --data survey.csv --family poisson --formula "count ~ x1"
has err "--coords" "--weights"
run 1 glm "${tracts[@]}" --predict leukaemia.csv
has err "--predict-missing"
run 1 glm "${counts[@]}" --smooth --exceed=-1
has err "--exceed"
run 0 glm "${counts[@]}" --known range=18 --cross-validate --spatial-folds 3
has out "3 folds" "log score"
run 2 glm "${tracts[@]}" --cross-validate --spatial-folds 3
run 2 glm "${counts[@]}" --field sar
finish
