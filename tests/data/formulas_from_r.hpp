#pragma once

namespace test {

/// Each formula is followed by the name of its last column and by the coefficients that lm() gives on areas(), in R 4.2
/// with the package splines.
inline constexpr const char* formulas_from_r = R"R(
y ~ poly(x, 3) + z
  z
  14.6329314 10.0764971 1.43427772 0.290805771 0.933685168;
y ~ poly(x, degree = 2, raw = T)
  poly(x, degree = 2, raw = T)2
  12.3816447 -0.484653417 0.151399762;
y ~ poly(x, 1)
  poly(x, 1)
  14.815 10.001648;
y ~ poly(x, z, degree = 2)
  poly(x, z, degree = 2)0.2
  14.8200547 9.6185195 1.88165216 4.29277372 6.00425519 -1.32433544;
y ~ poly(x, z, pop, degree = 2, raw = TRUE)
  poly(x, z, pop, degree = 2, raw = TRUE)0.0.2
  20.6041432 -2.03536269 0.19953887 -1.4536291 0.340748207 -0.311489503 -0.335258667 0.0369185132 0.0387680665
  0.00281983953;
y ~ poly(cbind(x, z), 3)
  poly(cbind(x, z), 3)0.3
  14.9284149 8.48999062 3.40476523 -1.78536486 3.28396504 15.4684148 -7.21440116 -0.575177103 -4.01491246 -1.080747;
y ~ polym(x, z, degree = 2)
  polym(x, z, degree = 2)0.2
  14.8200547 9.6185195 1.88165216 4.29277372 6.00425519 -1.32433544;
y ~ poly(x, 2) * zone
  poly(x, 2)2:zoneplain
  14.6838637 8.68348711 5.0248229 -0.094629436 1.84110531 0.190894612 -7.51220718 6.23248228 5.87103978;
y ~ poly(x, 2):zone
  poly(x, 2)2:zoneplain
  14.7685599 8.53948807 5.00857181 9.35401069 -2.14495844 8.05411053 3.10222987;
y ~ poly(x, 2):poly(z, 2)
  poly(x, 2)2:poly(z, 2)2
  14.9408896 19.0301342 -10.5460483 -18.5035222 -1.91732307;
y ~ stats::poly(log(pop), 2)
  stats::poly(log(pop), 2)2
  14.815 -1.05051582 3.3990155;
scale(y) ~ scale(x) + I(scale(z)^2)
  I(scale(z)^2)
  0.0826045644 0.790068442 -0.0869521731;
y ~ scale(x, scale = FALSE) + scale(z, center = FALSE) + scale(pop, 30, 10)
  scale(pop, 30, 10)
  14.7855776 1.03660999 1.11905295 0.219846944;
y ~ c(scale(x)) + as.numeric(scale(z))
  as.numeric(scale(z))
  14.815 2.31305661 1.10002743;
y ~ splines::ns(x, 4)
  splines::ns(x, 4)4
  12.8366079 2.60260606 4.5517852 3.15633414 8.04991206;
y ~ ns(x, 1)
  ns(x, 1)
  10.9357236 9.13127535;
y ~ ns(x, 2)
  ns(x, 2)2
  11.795659 7.08306471 6.97212145;
y ~ ns(x)
  ns(x)
  10.9357236 9.13127535;
y ~ 0 + ns(x, df = 4, intercept = TRUE)
  ns(x, df = 4, intercept = TRUE)4
  8.33477744 10.8470279 33.0481796 9.38636707;
y ~ 0 + ns(x, df = 2, intercept = TRUE)
  ns(x, df = 2, intercept = TRUE)2
  28.6657142 7.7635318;
y ~ ns(x, knots = c(3, 6), Boundary.knots = c(2, 8))
  ns(x, knots = c(3, 6), Boundary.knots = c(2, 8))3
  12.2345284 3.29745987 3.63385473 6.76468498;
y ~ ns(x, df = 3, Boundary.knots = c(2, 8))
  ns(x, df = 3, Boundary.knots = c(2, 8))3
  12.1931882 4.4331819 4.59548924 6.2367248;
y ~ ns(x, knots = quantile(x, c(0.25, 0.75)))
  ns(x, knots = quantile(x, c(0.25, 0.75)))3
  12.5538306 4.39686776 4.24448243 7.44765091;
y ~ ns(gap, 3)
  ns(gap, 3)3
  12.5054177 5.02191493 2.97457631 5.94668436;
y ~ bs(x)
  bs(x)3
  12.5377889 -2.87019757 3.89892308 6.48933596;
y ~ bs(x, 6)
  bs(x, 6)6
  11.4823747 3.23048627 -4.2574062 4.71359458 5.08378291 6.08305704 8.34211475;
y ~ bs(x, degree = 1, knots = 5)
  bs(x, degree = 1, knots = 5)2
  11.7754406 1.62085489 7.50199554;
y ~ bs(x, df = 5, degree = 2, Boundary.knots = c(2, 8))
  bs(x, df = 5, degree = 2, Boundary.knots = c(2, 8))5
  12.1325403 -1.01786457 1.37486078 4.70986735 4.74052225 5.55612604;
y ~ bs(x, knots = c(4, 4, 6))
  bs(x, knots = c(4, 4, 6))6
  11.2114903 6.6571776 -4.93550439 2.98595867 4.57980364 5.71613054 8.37640931;
y ~ 0 + bs(x, df = 5, intercept = TRUE)
  bs(x, df = 5, intercept = TRUE)5
  12.7773416 9.86963788 15.1535152 17.2979188 19.4479537;
y ~ cut(x, 3)
  cut(x, 3)(6.3,8.71]
  11.9333333 2.87916667 5.76666667;
y ~ cut(pop * 1000, 4)
  cut(pop * 1000, 4)(3.1e+04,4e+04]
  15.7833333 -3.65 -0.816666667 -0.703333333;
y ~ cut(x, c(-Inf, 5, Inf))
  cut(x, c(-Inf, 5, Inf))(5, Inf]
  12.0285714 4.28681319;
y ~ cut(x, c(0, 5, Inf))
  cut(x, c(0, 5, Inf))(5,Inf]
  12.0285714 4.28681319;
y ~ cut(x, c(-Inf, 5, 10))
  cut(x, c(-Inf, 5, 10))(5,10]
  12.0285714 4.28681319;
y ~ cut(x, breaks = quantile(x), include.lowest = TRUE)
  cut(x, breaks = quantile(x), include.lowest = TRUE)(7.2,8.7]
  12.34 0.82 3.79333333 5.66;
y ~ cut(x, quantile(x, 0:3/3), include.lowest = TRUE, right = FALSE)
  cut(x, quantile(x, 0:3/3), include.lowest = TRUE, right = FALSE)[6.2,8.7]
  12.0285714 2.97142857 4.87142857;
y ~ cut(x, quantile(x, seq(0, 1, 0.2)))
  cut(x, quantile(x, seq(0, 1, 0.2)))(7.28,8.7]
  13 -0.46 2.56 4.1 5;
y ~ cut(x, quantile(x, probs = seq(0, 1, length.out = 4)), labels = c("lo", "mid", "hi"))
  cut(x, quantile(x, probs = seq(0, 1, length.out = 4)), labels = c("lo", "mid", "hi"))hi
  12.2666667 2.86190476 5.43333333;
y ~ cut(x, 3, labels = FALSE)
  cut(x, 3, labels = FALSE)
  9.04833333 2.88333333;
y ~ cut(x, 4, ordered_result = TRUE)
  cut(x, 4, ordered_result = TRUE).C
  14.5625 4.24629309 0.915 -0.753554908;
y ~ cut(x, seq(0, 10, by = 2.5), dig.lab = 1)
  cut(x, seq(0, 10, by = 2.5), dig.lab = 1)(8,1e+01]
  12.4 -0.866666667 3.16666667 5.6;
y ~ findInterval(x, c(3, 6))
  findInterval(x, c(3, 6))
  11.756338 2.3528169;
y ~ C(factor(zone), sum)
  C(factor(zone), sum)2
  14.5033333 1.24666667 -0.643333333;
y ~ C(factor(zone), contr.helmert) * x
  C(factor(zone), contr.helmert)2:x
  9.62739994 0.0206396935 0.656986103 0.954345361 -0.00389584004 -0.131538585;
y ~ C(factor(zone), contr.sum) * C(factor(urban), contr.sum)
  C(factor(zone), contr.sum)2:C(factor(urban), contr.sum)1
  13.7954365 1.31170635 -1.15793651 0.574007937 -2.18115079 1.46349206;
y ~ C(factor(zone), contr.sum(3))
  C(factor(zone), contr.sum(3))2
  14.5033333 1.24666667 -0.643333333;
y ~ 0 + C(factor(zone), sum)
  C(factor(zone), sum)plain
  15.75 13.86 13.9;
y ~ C(factor(zone), treatment)
  C(factor(zone), treatment)plain
  15.75 -1.89 -1.85;
y ~ C(factor(zone), contr.treatment)
  C(factor(zone), contr.treatment)3
  15.75 -1.89 -1.85;
y ~ C(factor(zone), base = 2)
  C(factor(zone), base = 2)3
  13.86 1.89 0.04;
y ~ C(factor(zone), contr.treatment, base = 3)
  C(factor(zone), contr.treatment, base = 3)2
  13.9 1.85 -0.04;
y ~ C(factor(zone), treatment, base = 3)
  C(factor(zone), treatment, base = 3)2
  13.9 1.85 -0.04;
y ~ C(factor(zone), contr.treatment(3, base = 2))
  C(factor(zone), contr.treatment(3, base = 2))3
  13.86 1.89 0.04;
y ~ C(factor(zone), contr.SAS)
  C(factor(zone), contr.SAS)2
  13.9 1.85 -0.04;
y ~ C(factor(zone), SAS)
  C(factor(zone), SAS)hills
  13.9 1.85 -0.04;
y ~ C(factor(round(x/2)), poly, 2)
  C(factor(round(x/2)), poly, 2).Q
  14.3693692 4.27388395 1.26726006;
y ~ ordered(round(x/2))
  ordered(round(x/2)).C
  14.1046429 4.46287224 1.83071429 -1.40329238;
y ~ factor(zone, levels = c("plain", "hills", "coast"), ordered = TRUE)
  factor(zone, levels = c("plain", "hills", "coast"), ordered = TRUE).Q
  14.5033333 1.30814755 0.787919201;
y ~ I(ordered(zone) > "coast")
  I(ordered(zone) > "coast")TRUE
  15.75 -1.87;
y ~ factor(zone, levels = c("plain", "hills"))
  factor(zone, levels = c("plain", "hills"))hills
  13.9 -0.04;
y ~ factor(zone, labels = c("a", "b", "a"))
  factor(zone, labels = c("a", "b", "a"))b
  15.1333333 -1.27333333;
y ~ factor(urban, levels = c(TRUE, FALSE), labels = c("u", "r"))
  factor(urban, levels = c(TRUE, FALSE), labels = c("u", "r"))r
  15.23 -0.83;
y ~ factor(zone, levels = rev(unique(zone)))
  factor(zone, levels = rev(unique(zone)))coast
  13.9 -0.04 1.85;
y ~ relevel(factor(zone), "plain") + as.factor(urban)
  as.factor(urban)TRUE
  13.8619512 1.82146341 -0.0209756098 0.0951219512;
y ~ relevel(cut(x, 3), ref = 3)
  relevel(cut(x, 3), ref = 3)(3.9,6.3]
  17.7 -5.76666667 -2.8875;
y ~ as.numeric(factor(zone)) + as.integer(x)
  as.integer(x)
  10.1761133 -0.0501939488 0.945345229;
y ~ as.numeric(as.character(factor(pop)))
  as.numeric(as.character(factor(pop)))
  14.7870965 0.00124569101;
y ~ interaction(zone, urban)
  interaction(zone, urban)plain.TRUE
  13.5 1.175 1.43333333 3.21428571 -2.9 -1.15;
y ~ interaction(zone, x > 5, sep = "_", lex.order = TRUE, drop = TRUE)
  interaction(zone, x > 5, sep = "_", lex.order = TRUE, drop = TRUE)plain_TRUE
  11.9 4.8125 -0.9 3.86666667 0.9 3.65;
y ~ paste(zone, urban)
  paste(zone, urban)plain TRUE
  13.5 3.21428571 1.175 -2.9 1.43333333 -1.15;
y ~ substr(code, 1, 1) + toupper(zone)
  toupper(zone)PLAIN
  16.2333333 -0.508333333 -1.4 -1.50833333 -1.85;
y ~ nchar(zone == "coast") + x
  x
  9.34249206 0.0135696257 1.01814574;
y ~ startsWith(zone, "h")
  startsWith(zone, "h")TRUE
  15.1333333 -1.27333333;
y ~ ifelse(x > 5, "hi", "lo")
  ifelse(x > 5, "hi", "lo")lo
  16.3153846 -4.28681319;
y ~ ifelse(zone == "coast", "sea", zone)
  ifelse(zone == "coast", "sea", zone)sea
  13.86 0.04 1.89;
y ~ ifelse(is.na(gap), 0, gap) + is.na(gap)
  is.na(gap)TRUE
  9.86186344 0.927685668 5.00480323;
y ~ ifelse(z > 0, log(z), 0)
  ifelse(z > 0, log(z), 0)
  14.8735243 0.172790006;
y ~ ifelse(z > 0, log(z), NA)
  ifelse(z > 0, log(z), NA)
  15.7264261 0.456254893;
y ~ ifelse(x > 5, TRUE, FALSE)
  ifelse(x > 5, TRUE, FALSE)TRUE
  12.0285714 4.28681319;
y ~ ifelse(test = urban, no = z, yes = x)
  ifelse(test = urban, no = z, yes = x)
  13.2345526 0.490061208;
y ~ I(gap > 5 & z > 0) + I(gap > 5 | urban)
  I(gap > 5 | urban)TRUE
  12.225 1.50892857 2.2375;
y ~ I(gap %in% c(8, 2.5, NA)) + I(round(x) %in% 3:5) + I(!zone %in% "coast")
  I(!zone %in% "coast")TRUE
  16.1015697 0.7793983 -2.92694572 -1.57730543;
y ~ (x > 5) * z
  x > 5TRUE:z
  12.0273063 3.94391603 0.0885567342 1.08884045;
y ~ (x > 5 & z < 0) + (zone == "coast")
  zone == "coast"TRUE
  13.88 -0.452380952 2.00571429;
y ~ (x > 5 | z < 0)
  x > 5 | z < 0TRUE
  12.7333333 2.44901961;
y ~ x > 5
  x > 5TRUE
  12.0285714 4.28681319;
y ~ !urban
  !urbanTRUE
  15.23 -0.83;
y ~ I(x * !urban) + xor(urban, z > 0)
  xor(urban, z > 0)TRUE
  13.8849137 0.00934547823 1.39711446;
y ~ I(pop %% 7) + I(pop %/% 7) + I(-pop %/% 4L) + I(x %/% 0.1)
  I(x%/%0.1)
  8.28578192 -0.297958046 -1.88445201 -1.17962337 0.107968088;
y ~ x + pop %% 2
  pop%%2
  9.25918057 1.01705529 0.250284255;
urban ~ x
  x
  0.162131572 0.0635688482;
I(y > 15) ~ x
  x
  -0.39412169 0.158818756;
y ~ pmin(x, 5, pop/5) + pmax(gap, z, na.rm = TRUE)
  pmax(gap, z, na.rm = TRUE)
  11.8722608 0.246327005 0.480186222;
y ~ round(x/4, 2) + round(pop, -1) + signif(y * x, 2) + round(x + 0.05, digits = 1) + round(x)
  round(x)
  12.8146079 37.4682362 0.0110912316 0.141088383 -11.1408675 -0.0232370893;
y ~ log1p(x) + expm1(z) + log(base = 3, x = pop) + sign(z) + ceiling(x) + trunc(z)
  trunc(z)
  10.971231 -4.23992221 -0.472134838 0.22169204 0.324584707 1.85455996 2.29036659;
y ~ I((x - min(x))/diff(range(x))) + I(z/sd(z)) + I(pop/sum(pop)) + I(x > median(x))
  I(x > median(x))TRUE
  10.2243185 7.21419273 1.08583515 9.66728378 0.181904427;
y ~ I(x > quantile(x, 0.75))
  I(x > quantile(x, 0.75))TRUE
  14.01875 3.98125;
y ~ cbind(x, z)
  cbind(x, z)z
  9.17044782 1.0250562 1.00706927;
y ~ cbind(log(x), z^2)
  cbind(log(x), z^2)2
  8.51759725 3.95214519 0.131465466;
y ~ zone/poly(x, 2) - 1
  zoneplain:poly(x, 2)2
  14.6838637 14.5892342 16.524969 8.68348711 8.87438172 14.9159694 5.0248229 -2.48738428 10.8958627;
y ~ x + offset(urban * 2)
  x
  9.08618799 0.889710633;
y ~ poly(x, 2)
  poly(x, 2)2
  14.815 10.001648 2.82894339;
y ~ poly(x, 2, raw = TRUE)
  poly(x, 2, raw = TRUE)2
  12.3816447 -0.484653417 0.151399762;
y ~ scale(x)
  scale(x)
  14.815 2.29453542;
y ~ I(x - mean(x))
  I(x - mean(x))
  14.815 1.01684833;
y ~ ifelse(x > 5, z, 0)
  ifelse(x > 5, z, 0)
  14.5191924 1.55688233;
y ~ (x > 5)
  x > 5TRUE
  12.0285714 4.28681319;
y ~ I(urban * x)
  I(urban * x)
  13.6568222 0.390616472;
y ~ I(urban == TRUE)
  I(urban == TRUE)TRUE
  14.4 0.83;
y ~ I(!urban)
  I(!urban)TRUE
  15.23 -0.83;
y ~ as.numeric(urban)
  as.numeric(urban)
  14.4 0.83;
y ~ I(zone %in% c('coast', 'hills'))
  I(zone %in% c("coast", "hills"))TRUE
  13.9 1.22;
y ~ relevel(factor(zone), ref = 2)
  relevel(factor(zone), ref = 2)plain
  13.86 1.89 0.04;
y ~ factor(zone, levels = c('plain', 'coast', 'hills'))
  factor(zone, levels = c("plain", "coast", "hills"))hills
  13.9 1.85 -0.04;
y ~ cut(x, c(0, 3, 6, 10))
  cut(x, c(0, 3, 6, 10))(6,10]
  12.34 0.82 4.54;
y ~ ns(x, df = 3)
  ns(x, df = 3)3
  12.4754708 4.54224719 4.19981109 7.1131039;
y ~ bs(x, df = 4)
  bs(x, df = 4)4
  12.7773416 -2.90770369 2.37617363 4.52057721 6.67061209;
y ~ pmax(x - 5, 0)
  pmax(x - 5, 0)
  12.6881168 1.88219752;
y ~ asinh(z)
  asinh(z)
  14.6327052 1.29364422;
y ~ round(x)
  round(x)
  9.43180873 1.01569647;
y ~ sin(2 * pi * x / 12)
  sin(2 * pi * x/12)
  15.1571473 -3.42555759;
y ~ round(x/4, 2) + round(pop, -1) + signif(pop * x, 2) + round(z + 0.05, digits = 1)
  round(z + 0.05, digits = 1)
  7.39363534 4.87801933 0.0653409548 -0.00662696167 0.976427255;
y ~ tanh(z) + atan2(z, x) + qlogis(x/11) + pnorm(z) + qnorm(x/10.01) + gamma(x) + cospi(x/3)
  cospi(x/3)
  0.926525798 -1.91839323 -6.89274333 -34.8308205 12.4365265 55.2292053 -0.000242705776 0.139263355;
y ~ I((x - min(x))/diff(range(x))) + I(z/sd(z)) + I(pop/sum(pop)) + I(x > median(x))
  I(x > median(x))TRUE
  10.2243185 7.21419273 1.08583515 9.66728378 0.181904427;
y ~ I(gap - mean(gap, na.rm = TRUE)) + I(z/IQR(z)) + I(pop - weighted.mean(pop, x))
  I(pop - weighted.mean(pop, x))
  14.4928229 1.06235091 1.64231097 0.0228007442;
y ~ I(x/mad(x)) + I(z^2/var(z)/length(z)) + I(x^2 - mean(x, trim = 0.1))
  I(x^2 - mean(x, trim = 0.1))
  13.2114322 -1.19195812 -0.123123464 0.151640893;
gap ~ scale(y) + ns(z, 2) + poly(pop, 2)
  poly(pop, 2)2
  7.44221227 1.85171429 -4.67986776 -2.20196365 -0.704842168 1.88653118;
)R";

}  // namespace test
