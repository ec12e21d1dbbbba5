#!/usr/bin/env bash
# These checks read and write the files that analysts have. The inputs in files/ are made up, and the estimates are
# those of R's spatialreg 1.2-6. SPATIALFIT_WITH_GDAL is set if the program was built with GDAL.
source "$(dirname "$0")/helpers.sh"
cp "$here"/files/* .
model=(--formula "y ~ x" --format csv)
wells=(--data wells_utm.geojson --formula "z ~ 1")

# Weights in every format give one fit. All but the row numbers also give it for rows in another order.
{ head -n 1 areas.csv && tail -n +2 areas.csv | sort; } >sorted.csv
for weights in matrix.csv stata.txt links.csv areas.swm; do
  run 0 lag --data sorted.csv --id code --weights $weights "${model[@]}"
  estimate rho 0.667777
  lines err 0
done
run 0 lag --data areas.csv --weights links.dat "${model[@]}"
estimate rho 0.667777
run 0 weights --data names.geojson --id name --weights rook --output names.gal
has names.gal '"Ash Vale" 2'
run 0 weights --data names.geojson --weights names.gal
lines err 0
run 1 weights --weights quen
has err "neither a file nor a rule"

# Tables and shapes.
run 0 lag --data codes.csv --weights areas.gal "${model[@]}" --na=-9999,-8888 --missing omit
estimate rho 0.559584
run 0 lag --data nodata.geojson --weights rook "${model[@]}" --na=-9999 --missing omit --output gap.geojson --plot gap.svg
estimate rho 0.583381
has gap.svg "Map of the residuals" ">missing<"
run 0 lag --data gap.geojson --weights rook "${model[@]}"
estimate rho 0.583381
run 0 gmm --data nodata.geojson --weights rook "${model[@]}" --na=-9999 --missing omit --plot moments.svg
has moments.svg "Map of the residuals" ">missing<"
run 0 glm --data areas.geojson --weights rook --formula "pop ~ x" --family poisson --plot counts.svg
has counts.svg "Map of the residuals"
run 0 ols --data text_codes.geojson --formula "y ~ x + landuse"
has out "'landuse' holds codes"
run 0 ols --data text_codes.geojson --formula "y ~ x + landuse" --text landuse --format csv
has out "landuse02,1.00810" "landuse11,1.14378"
run 0 lag --data repaired.geojson --weights rook "${model[@]}"
estimate rho 0.667777
run 0 lag --data multipoint.geojson --sphere 6371 --weights knn:3 "${model[@]}"
estimate rho 0.590100
run 0 lag --data footnotes.csv --weights areas.gal "${model[@]}"
estimate rho 0.667777
has err "from line 23"
run 1 lag --data areas.dta --weights areas.gal "${model[@]}"
has err "Stata"

# What is written matches its name.
run 0 lag --data areas.geojson --weights rook "${model[@]}" --output fit.geojson
has fit.geojson "EPSG::32633" '"urban":true' '"residual":'
run 1 lag --data areas.csv --weights areas.gal "${model[@]}" --output fit.geojson
has err "no shapes"
has fit.geojson '"residual":'
run 1 ols --data areas.csv "${model[@]}" --output fit.dta
run 1 ols --data columbus.dbf "${crime[@]}" --output columbus.shp
has err "overwritten"
run 0 geostat "${wells[@]}" --predict targets_utm.geojson --output kriged.geojson
has kriged.geojson '"mean":4.507' "[502000,5402000]"
run 0 geostat "${wells[@]}" --predict targets_utm.geojson --format csv
has out "a,4.507" ",x,y" ",502000,5402000"

if [ -z "${SPATIALFIT_WITH_GDAL:-}" ]; then
  run 1 lag --data areas.gpkg --weights rook "${model[@]}"
  has err "GeoPackage" "ogr2ogr" "build spatialfit with GDAL"
  run 1 lag --data areas.geojson --weights rook "${model[@]}" --output fit.gpkg
  has err "GDAL"
  run 1 geostat "${wells[@]}" --predict targets_lonlat.geojson
  has err "EPSG:4326" "EPSG:32633"
  finish
  exit
fi

for name in fit.gpkg fit.fgb fit.shp fit.zip fit.xlsx; do
  run 0 lag --data areas.gpkg --weights rook "${model[@]}" --output $name
  estimate rho 0.667777
  run 0 lag --data $name --weights areas.gal --formula "I(fitted + residual) ~ x" --format csv
  estimate rho 0.667777
done
run 0 geostat "${wells[@]}" --predict targets_lonlat.geojson --format csv
has out "a,4.507" "b,5.178" "c,4.971" ",15.0272193,48.7710018"

# A surface is kriged on a grid, and then serves as a covariate and as the grid of another.
awk 'BEGIN { print "e,n"; for (i = 0; i < 121; ++i) print 500000 + 1000 * (i % 11) "," 5400000 + 1000 * int(i / 11) }' >grid.csv
run 0 geostat "${wells[@]}" --predict grid.csv --predict-coords e,n --output surface.tif
run 0 geostat "${wells[@]}" --predict targets_lonlat.geojson --raster surface.tif --format csv
has out "name,mean,standard_error,lower,upper,mean_" "a,4.507" "c,4.971"
run 0 geostat --data wells_utm.geojson --raster s=surface.tif --formula "z ~ s_1" --predict surface.tif --output again.tif
run 0 ols --data again.tif --formula "mean_ ~ 1" --json
fact observations 121
run 0 geostat "${wells[@]}" --grid 4,3 --extent 500500,5401000,504500,5404000 --output cells.tif
run 0 geostat "${wells[@]}" --predict cells.tif --format csv
lines out 13

finish
