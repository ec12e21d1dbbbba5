# Rscript peers.R TASK FOLDER [ARGUMENT...] runs one peer on the data in FOLDER and prints "name value" lines.
# Only the fit is timed. Exit status 3 means that a package is absent.
arguments <- commandArgs(trailingOnly = TRUE)
in_folder <- function(name) file.path(arguments[2], name)

need <- function(...) {
  for (name in c(...)) if (!suppressMessages(require(name, character.only = TRUE, quietly = TRUE))) quit(status = 3)
}

report <- function(...) {
  values <- c(...)
  cat(sprintf("%s %.17g\n", names(values), values), sep = "")
}

# The best run of two seconds of repeats, as for our own times.
timed <- function(work) {
  times <- numeric()
  while (sum(times) < 2) {
    gc()
    start <- Sys.time()
    result <- work()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  list(result = result, seconds = min(times))
}

read_data <- function(name = "data.csv") read.csv(in_folder(name))

# For units numbered 1 to n in order. spdep's own reader takes minutes at this size.
read_weights <- function() {
  lines <- readLines(in_folder("weights.gal"))[-1]
  lists <- lapply(strsplit(trimws(lines[c(FALSE, TRUE)]), " +"), function(ids) if (length(ids)) as.integer(ids) else 0L)
  nb2listw(structure(lists, class = "nb", region.id = as.character(seq_along(lists))), zero.policy = TRUE)
}

model <- y ~ x1 + x2 + x3

fit_splm <- function(data, covariance, ...) splm(model, data, covariance, xcoord = east, ycoord = north, ...)

# spmodel leaves the factor (2 pi)^(n/2) out of Laplace's formula.
report_laplace <- function(run) {
  report(seconds = run$seconds, loglik = c(logLik(run$result)) + run$result$n / 2 * log(2 * pi), slope = unname(coef(run$result)[2]))
}

write_areal <- function(y, x1, x2, x3, neighbours) {
  write.csv(data.frame(y, x1, x2, x3), in_folder("data.csv"), row.names = FALSE)
  write.nb.gal(neighbours, in_folder("weights.gal"))
}

tasks <- list(
  export_elect80 = function() {
    need("spData", "spdep", "sp")
    data(elect80, package = "spData", envir = environment())
    with(elect80@data, write_areal(log(pc_turnout), log(pc_college), log(pc_homeownership), log(pc_income), e80_queen))
  },
  export_house = function() {
    need("spData", "spdep", "sp")
    data(house, package = "spData", envir = environment())
    with(house@data, write_areal(log(price), age, log(TLA), log(lotsize), LO_nb))
  },
  export_delaunay = function() {
    need("geometry", "Matrix")
    set.seed(1)
    n <- 100000
    corners <- delaunayn(matrix(runif(2 * n), n))
    links <- sparseMatrix(c(corners), c(corners[, c(2, 3, 1)]), dims = c(n, n))
    writeMM(as(links | t(links), "generalMatrix") * 1, in_folder("weights.mtx"))
  },
  # The fastest of the given methods counts.
  spatialreg = function(fitter, ...) {
    need("spdep", "spatialreg")
    data <- read_data()
    w <- read_weights()
    runs <- lapply(c(...), function(method) timed(function() get(fitter)(model, data, w, method = method, zero.policy = TRUE)))
    best <- runs[[which.min(sapply(runs, `[[`, "seconds"))]]
    report(seconds = best$seconds, rho = unname(c(best$result$rho, best$result$lambda)), loglik = c(logLik(best$result)))
  },
  refit = function() {
    need("spdep", "spatialreg")
    data <- read_data()
    w <- read_weights()
    spectrum <- eigenw(similar.listw(w))
    run <- timed(function() lagsarlm(model, data, w, control = list(pre_eig = spectrum)))
    report(seconds = run$seconds, rho = unname(run$result$rho), rho_se = unname(run$result$rho.se))
  },
  stsls = function() {
    need("spdep", "spatialreg")
    data <- read_data()
    w <- read_weights()
    run <- timed(function() stsls(model, data, w))
    report(seconds = run$seconds, rho = coef(run$result)[["Rho"]], slope = coef(run$result)[["x1"]])
  },
  # sphet calls the lag coefficient lambda, and the error coefficient rho.
  spreg = function() {
    need("spdep", "sphet")
    data <- read_data()
    w <- read_weights()
    run <- timed(function() spreg(model, data, listw = w, model = "sarar", het = TRUE))
    estimates <- c(run$result$coefficients)
    last <- length(estimates)
    report(seconds = run$seconds, rho = estimates[last - 1], rho_se = sqrt(run$result$var[last - 1, last - 1]),
           error_parameter = estimates[last])
  },
  # The folded p-value is the lesser tail, which ours doubles.
  localmoran_perm = function() {
    need("spdep")
    y <- read_data()$y
    w <- read_weights()
    set.seed(1)
    run <- timed(function() localmoran_perm(y, w, nsim = 999))
    report(seconds = run$seconds, mean_square = mean(run$result[, "Ii"]^2),
           mean_p = mean(pmin(1, 2 * run$result[, "Pr(folded) Sim"])))
  },
  # The estimates of the within estimator are those of Lee and Yu's transformation, when the effects are the units'.
  spml = function() {
    need("spdep", "splm")
    data <- read_data()
    w <- read_weights()
    run <- timed(function() {
      spml(model, data, index = c("unit", "period"), listw = w, model = "within", effect = "individual", lag = TRUE,
           spatial.error = "none", method = "Matrix")
    })
    report(seconds = run$seconds, rho = unname(coef(run$result)["lambda"]), slope = unname(coef(run$result)["x1"]))
  },
  poly2nb = function() {
    need("sf", "spdep")
    shapes <- st_set_crs(st_geometry(st_read(in_folder("shapes.geojson"), quiet = TRUE)), NA)
    run <- timed(function() poly2nb(shapes))
    report(seconds = run$seconds, links = sum(card(run$result)))
  },
  splm = function(covariance, variant = "plain") {
    need("spmodel")
    data <- read_data()
    run <- timed(function() fit_splm(data, covariance, anisotropy = variant == "anisotropy", local = variant == "local"))
    report(seconds = run$seconds, loglik = c(logLik(run$result)), slope = unname(coef(run$result)[2]))
  },
  # At the parameters that generated the field, so that both sides predict from one model.
  splm_known = function(what) {
    need("spmodel")
    known <- spcov_initial("exponential", de = 1, ie = 0.25, range = 0.1, known = "given")
    fit <- splm(model, read_data(), spcov_initial = known, xcoord = east, ycoord = north)
    if (what == "kriging") {
      targets <- read_data("targets.csv")
      run <- timed(function() predict(fit, targets, se.fit = TRUE, local = FALSE))
      predicted <- run$result$fit
    } else {
      run <- timed(function() loocv(fit, cv_predict = TRUE, se.fit = TRUE, local = FALSE))
      predicted <- run$result$cv_predict
    }
    report(seconds = run$seconds, mean_square = mean(predicted^2), mean_se = mean(run$result$se.fit))
  },
  spglm = function() {
    need("spmodel")
    data <- read_data()
    report_laplace(timed(function() spglm(model, "poisson", data, "exponential", xcoord = east, ycoord = north)))
  },
  spgautor = function() {
    need("spdep", "spmodel")
    data <- read_data()
    links <- nb2mat(read_weights()$neighbours, style = "B")
    report_laplace(timed(function() spgautor(model, "poisson", data, "car", W = unname(links[, ]))))
  },
  # The faster of its two ways of solving counts.
  gpboost_poisson = function() {
    need("gpboost")
    data <- read_data()
    runs <- lapply(c("iterative", "cholesky"), function(method) timed(function() {
      fitGPModel(gp_coords = cbind(data$east, data$north), cov_function = "exponential", gp_approx = "vecchia", num_neighbors = 20,
                 likelihood = "poisson", matrix_inversion_method = method, y = data$y, X = model.matrix(model, data))
    }))
    best <- runs[[which.min(sapply(runs, `[[`, "seconds"))]]
    p <- unname(rbind(best$result$get_cov_pars())[1, ])
    report(seconds = best$seconds, slope = unname(rbind(best$result$get_coef())[1, 2]), sill_over_range = p[1] / p[2])
  },
  gpgp = function() {
    need("GpGp")
    data <- read_data()
    sites <- cbind(data$east, data$north)
    x <- model.matrix(model, data)
    set.seed(1)
    # The start spares GpGp's optional dependency; it is the truth, which favours the peer.
    run <- timed(function() {
      fit_model(data$y, sites, x, "exponential_isotropic", m_seq = c(10, 30), start_parms = c(1, 0.1, 0.25), silent = TRUE)
    })
    p <- run$result$covparms
    report(seconds = run$seconds, slope = run$result$betahat[2], sill_over_range = p[1] / p[2], nugget = p[1] * p[3])
  },
  gpboost = function() {
    need("gpboost")
    data <- read_data()
    run <- timed(function() {
      fitGPModel(gp_coords = cbind(data$east, data$north), cov_function = "exponential", gp_approx = "vecchia",
                 num_neighbors = 30, y = data$y, X = model.matrix(model, data))
    })
    p <- unname(rbind(run$result$get_cov_pars())[1, ])
    slope <- unname(rbind(run$result$get_coef())[1, 2])
    report(seconds = run$seconds, slope = slope, sill_over_range = p[2] / p[3], nugget = p[1])
  }
)

invisible(do.call(tasks[[arguments[1]]], as.list(arguments[-(1:2)])))
