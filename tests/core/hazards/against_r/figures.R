# Prints figures.toml: what R finds for the made-up tables of records.py, which runs this with their folder.
#
# Figures are on FMS's scale. A stay exceeds y with the chance exp(-rate * y^shape), and log(rate) is linear in x.
# `coefficients` and their standard `errors` go stay by stay, the intercept first.

suppressMessages({
  library(msm)
  library(survival)
  library(MASS)
})

table_of <- function(name) read.csv(file.path(commandArgs(TRUE)[1], paste0(name, ".csv")))

report <- function(name, by, ...) {
  message(name)
  cat(sprintf('\n[%s]\nby = "%s"\n', name, by))
  figures <- list(...)
  for (key in names(figures)) {
    text <- paste(sprintf("%.9g", figures[[key]]), collapse = ", ")
    cat(sprintf(if (length(figures[[key]]) > 1) "%s = [%s]\n" else "%s = %s\n", key, text))
  }
}

maximise <- function(loglik, start) {
  # optim's first steps are long, and may go where an integral cannot be taken.
  loss <- function(p) tryCatch(-suppressWarnings(loglik(p)), error = function(e) Inf)
  control <- list(reltol = 1e-13, maxit = 500, ndeps = rep(1e-4, length(start)), fnscale = 100)
  top <- optim(start, loss, method = "BFGS", control = control)
  stopifnot(top$convergence == 0)
  list(at = top$par, loglik = -top$value, errors = sqrt(diag(solve(optimHess(top$par, loss)))))
}

versions <- sapply(c("msm", "survival", "MASS"), function(name) paste(name, packageVersion(name)))
cat(sprintf("# Made by figures.R with R %s, %s. Do not edit.\n", getRversion(), paste(versions, collapse = ", ")))

# ---- Markov models, by msm

generator <- function(rates) {
  q <- matrix(0, 4, 4)
  q[cbind(1:3, 2:4)] <- rates
  q - diag(rowSums(q))
}

# msm's form: states count from 1, and installation is an observation that is known to be true.
panel <- function(rounds) {
  rows <- rbind(transform(rounds[!duplicated(rounds$asset), ], age = 0, grade = 0), rounds)
  transform(rows[order(rows$asset, rows$age), ], state = grade + 1, new = as.numeric(age == 0))
}

guess <- generator(rep(0.2, 3))
tight <- list(fnscale = 2400, reltol = 1e-14, maxit = 5000)
errors_of <- function(fit) sqrt(diag(fit$covmat))

rows <- panel(table_of("markov"))
fit <- msm(state ~ age, asset, rows, qmatrix = guess, control = tight)
report("markov", "msm", loglik = logLik(fit), coefficients = fit$estimates, errors = errors_of(fit))

fit <- msm(state ~ age, asset, rows, qmatrix = guess, covariates = ~x, center = FALSE, control = tight)
by_stay <- c(1, 4, 2, 5, 3, 6)
report("markov_covariate", "msm",
  loglik = logLik(fit), coefficients = fit$estimates[by_stay], errors = errors_of(fit)[by_stay]
)

slips <- matrix(0, 4, 4)
slips[cbind(1:3, 2:4)] <- slips[cbind(2:4, 1:3)] <- 0.05
# Every grade has the same chance of being recorded a step better, and the same chance of a step worse.
fit <- msm(state ~ age, asset, panel(table_of("markov_misgraded")),
  qmatrix = guess, ematrix = slips, econstraint = c(1, 2, 1, 2, 1, 2), obstrue = new, method = "BFGS", control = tight
)
report("markov_misgraded", "msm with ematrix",
  loglik = logLik(fit), coefficients = fit$estimates[1:3], errors = errors_of(fit)[1:3],
  better_worse = unclass(ematrix.msm(fit, ci = "none"))[2, c(1, 3)]
)

# A cleared ledger: one more observation, "not in the worst grade", and the likelihood is over the chance of that.
rounds <- table_of("markov_cleared")
clearing <- transform(rounds[!duplicated(rounds$asset), ], age = cleared, grade = 98)
whole <- panel(rbind(rounds, clearing))
top <- maximise(function(p) {
  q <- generator(exp(p))
  fit <- msm(state ~ age, asset, whole, qmatrix = q, censor = 99, censor.states = 1:3, fixedpars = TRUE)
  -fit$minus2loglik / 2 - sum(log(1 - MatrixExp(q, clearing$age)[1, 4, ]))
}, rep(-1.6, 3))
report("markov_cleared", "msm with a censored state, and optim",
  loglik = top$loglik, coefficients = top$at, errors = top$errors
)

# ---- Lifetimes, by survival

censored <- function(lives) {
  Surv(ifelse(lives$lower > 0, lives$lower, NA), ifelse(is.finite(lives$upper), lives$upper, NA), type = "interval2")
}

lives <- table_of("lifetimes")
for (family in c("weibull", "exponential", "lognormal")) {
  fit <- survreg(censored(lives) ~ x, lives, dist = family, control = list(rel.tolerance = 1e-12))
  # survreg models the log life, so its coefficients are FMS's times minus its scale, which is 1 / shape.
  slopes <- cbind(-diag(2), coef(fit))[, seq_len(ncol(vcov(fit)))] / fit$scale
  report(family, "survival::survreg",
    loglik = fit$loglik[2], coefficients = -coef(fit) / fit$scale,
    errors = sqrt(diag(slopes %*% vcov(fit) %*% t(slopes))), shapes = 1 / fit$scale
  )
}

# survreg takes no late entry. At a given shape, the Weibull likelihood is a Poisson regression's but for a known term.
lives <- transform(table_of("late_entry"), failed = as.numeric(is.finite(upper)))
at_shape <- function(shape) {
  worn <- lives$lower^shape - lives$entry^shape
  fit <- glm(failed ~ x + offset(log(worn)), poisson, lives, control = list(epsilon = 1e-12))
  list(fit = fit, loglik = logLik(fit) + sum(lives$failed * log(shape * lives$lower^(shape - 1) / worn)))
}
top <- optimize(function(shape) at_shape(shape)$loglik, c(0.5, 5), maximum = TRUE, tol = 1e-9)
report("late_entry", "glm and optimize",
  loglik = top$objective, coefficients = coef(at_shape(top$maximum)$fit), shapes = top$maximum
)

ages <- 1:7
curve <- survfit(Surv(entry, lower, failed) ~ 1, lives)
report("kaplan_meier", "survival::survfit", ages = ages, shares = summary(curve, ages)$surv)

lives <- table_of("overlapping")
ages <- c(2, 3, 4, 6, 8, 9, 10)
report("turnbull", "survival::survfit", ages = ages, shares = summary(survfit(censored(lives) ~ 1), ages)$surv)

# survfit stops its iteration a little short of the top, so the same likelihood is also climbed directly.
within <- outer(lives$lower, c(ages, Inf), "<") & outer(lives$upper, c(ages, Inf), ">=")
masses <- function(p) c(p, 1)^2 / sum(c(p, 1)^2) # squares, so that a mass of 0 is an ordinary top
top <- maximise(function(p) sum(log(within %*% masses(p))), rep(1, length(ages)))
report("turnbull_at_the_top", "optim", ages = ages, shares = 1 - cumsum(masses(top$at))[seq_along(ages)])

# ---- Multi-stage Weibull models. R has no fitter, so the likelihood is written here from the model's definition.

# The chance that a new asset is in these true `grades` at these `ages`.
history_chance <- function(grades, ages, rates, shapes) {
  scales <- rates^(-1 / shapes)
  after <- sapply(1:3, function(grade) max(0, ages[grades < grade]))
  by <- sapply(1:3, function(grade) min(Inf, ages[grades >= grade]))
  # The chance of the rest of the history, for an asset that began this stay at each age of `began`.
  rest <- function(stay, began) {
    lasts <- function(age) pweibull(age - began, shapes[stay], scales[stay], lower.tail = FALSE)
    if (stay == 3 || by[stay] == Inf) return(lasts(after[stay]) - lasts(by[stay]))
    sapply(began, function(from) {
      # Going through the ages as a squared sine smooths both ends, which makes integrate() twenty times as fast.
      low <- max(from, after[stay])
      leaves <- function(angle) {
        age <- low + (by[stay] - low) * sin(angle)^2
        dweibull(age - from, shapes[stay], scales[stay]) * rest(stay + 1, age) * (by[stay] - low) * sin(2 * angle)
      }
      integrate(leaves, 0, pi / 2, rel.tol = 1e-6)$value
    })
  }
  rest(1, 0)
}

# One row for each different asset, with its three ages and grades, and how many there are like it.
different <- function(rounds) {
  wide <- data.frame(
    rounds[!duplicated(rounds$asset), c("x", "cleared")],
    age = matrix(rounds$age, ncol = 3, byrow = TRUE), grade = matrix(rounds$grade, ncol = 3, byrow = TRUE)
  )
  counted <- aggregate(list(count = rep(1, nrow(wide))), wide, sum)
  with(counted, list(
    x = x, cleared = cleared, count = count, ages = cbind(age.1, age.2, age.3), grades = cbind(grade.1, grade.2, grade.3)
  ))
}

total <- function(assets, chance) sum(assets$count * log(sapply(seq_along(assets$count), chance)))
start <- c(-2.5, -2.5, -3, log(c(1.7, 1.5, 2)))

assets <- different(table_of("multistage"))
top <- maximise(function(p) {
  total(assets, function(i) {
    history_chance(assets$grades[i, ], assets$ages[i, ], exp(p[1:3] + p[7:9] * assets$x[i]), exp(p[4:6]))
  })
}, c(start, 0, 0, 0))
by_stay <- c(1, 7, 2, 8, 3, 9)
report("multistage", "integrate and optim",
  loglik = top$loglik, coefficients = top$at[by_stay], errors = top$errors[by_stay], shapes = exp(top$at[4:6])
)

assets <- different(transform(table_of("multistage_cleared"), x = 0))
top <- maximise(function(p) {
  chance <- function(grades, ages) history_chance(grades, ages, exp(p[1:3]), exp(p[4:6]))
  lost <- sapply(unique(assets$cleared), function(age) chance(3, age))[match(assets$cleared, unique(assets$cleared))]
  total(assets, function(i) {
    # The clearing came first, so it takes a share only from the histories that begin in the worst grade.
    (chance(assets$grades[i, ], assets$ages[i, ]) - (assets$grades[i, 1] == 3) * lost[i]) / (1 - lost[i])
  })
}, start)
report("multistage_cleared", "integrate and optim",
  loglik = top$loglik, coefficients = top$at[1:3], errors = top$errors[1:3], shapes = exp(top$at[4:6])
)

assets <- different(transform(table_of("multistage_misgraded"), x = 0))
truths <- as.matrix(subset(expand.grid(a = 0:3, b = 0:3, c = 0:3), a <= b & b <= c))
visits <- unique(assets$ages)
top <- maximise(function(p) {
  slips[cbind(2:4, 1:3)] <- plogis(p[7])
  slips[cbind(1:3, 2:4)] <- plogis(p[8])
  diag(slips) <- 1 - rowSums(slips)
  chances <- apply(visits, 1, function(ages) apply(truths, 1, history_chance, ages, exp(p[1:3]), exp(p[4:6])))
  total(assets, function(i) {
    recorded <- apply(truths, 1, function(true) prod(slips[cbind(true, assets$grades[i, ]) + 1]))
    sum(recorded * chances[, match(assets$ages[i, 1], visits[, 1])])
  })
}, c(start, -3, -3))
report("multistage_misgraded", "integrate and optim",
  loglik = top$loglik, coefficients = top$at[1:3], errors = top$errors[1:3], shapes = exp(top$at[4:6]),
  better_worse = plogis(top$at[7:8])
)

# ---- Counts, and the speeds of groups

# Integrates out each group's gamma speed. `given(p, group)` is a function from a speed to the group's log-likelihood,
# and the last of `p` is the log variance.
fit_speeds <- function(groups, given, start) {
  moment <- function(group, p, power) {
    loglik <- Vectorize(given(p, group))
    size <- exp(-p[length(p)])
    peak <- optimize(loglik, c(0.02, 10), maximum = TRUE)
    inside <- function(speed) exp(loglik(speed) - peak$objective) * speed^power * dgamma(speed, size, size)
    area <- function(from, to) integrate(inside, from, to, rel.tol = 1e-9)$value
    peak$objective + log(area(0, peak$maximum) + area(peak$maximum, Inf))
  }
  top <- maximise(function(p) sum(sapply(groups, moment, p, 0)), c(start, -1))
  speeds <- exp(sapply(groups, moment, top$at, 1) - sapply(groups, moment, top$at, 0))
  c(top, list(variance = exp(top$at[length(top$at)]), speeds = speeds))
}

counts <- table_of("counts")
exact <- glm.control(epsilon = 1e-12, maxit = 100)
fit <- glm(events ~ x + offset(log(exposure)), poisson, counts, control = exact)
report("poisson", "glm", loglik = logLik(fit), coefficients = coef(fit), errors = sqrt(diag(vcov(fit))))

# glm.nb's standard errors take the variance as known, and are from the expected information, so they are left out.
fit <- glm.nb(events ~ x + offset(log(exposure)), counts, control = exact)
report("negative_binomial", "MASS::glm.nb", loglik = logLik(fit), coefficients = coef(fit), variance = 1 / fit$theta)

counts <- table_of("count_groups")
top <- fit_speeds(split(counts, counts$group), function(p, own) {
  function(speed) sum(dpois(own$events, speed * exp(p[1] + p[2] * own$x) * own$exposure, log = TRUE))
}, c(-1, 0))
report("count_groups", "integrate and optim",
  loglik = top$loglik, coefficients = top$at[1:2], errors = top$errors[1:2], variance = top$variance
)

# With exponential lives and one x to a group, the groups' totals are negative binomial, but for a known term.
lives <- transform(table_of("lifetime_groups"), failed = as.numeric(is.finite(upper)))
totals <- aggregate(cbind(failed, years = lower) ~ group + x, lives, sum)
fit <- glm.nb(failed ~ x + offset(log(years)), totals, control = exact)
report("exponential_groups", "MASS::glm.nb",
  loglik = logLik(fit) - with(totals, sum(failed * log(years) - lfactorial(failed))),
  coefficients = coef(fit), variance = 1 / fit$theta
)

top <- fit_speeds(split(lives, lives$group), function(p, own) {
  function(speed) {
    scale <- (speed * exp(p[1] + p[2] * own$x))^(-1 / exp(p[3]))
    lasting <- pweibull(own$lower, exp(p[3]), scale, lower.tail = FALSE, log.p = TRUE)
    sum(ifelse(own$failed == 1, dweibull(own$lower, exp(p[3]), scale, log = TRUE), lasting))
  }
}, c(-2.5, 0, 0.5))
report("weibull_groups", "integrate and optim",
  loglik = top$loglik, coefficients = top$at[1:2], errors = top$errors[1:2], shapes = exp(top$at[3]),
  variance = top$variance, speeds = top$speeds
)

rows <- panel(table_of("markov_groups"))
later <- which(rows$age > 0)
pairs <- data.frame(
  group = rows$group[later], from = rows$state[later - 1], to = rows$state[later],
  years = rows$age[later] - rows$age[later - 1]
)
pairs <- aggregate(list(count = rep(1, nrow(pairs))), pairs, sum)
top <- fit_speeds(split(pairs, pairs$group), function(p, own) {
  roots <- eigen(generator(exp(p[1:3])))
  parts <- roots$vectors[own$from, ] * t(solve(roots$vectors)[, own$to])
  function(speed) sum(own$count * log(pmax(rowSums(parts * exp(outer(speed * own$years, roots$values))), 1e-300)))
}, c(-1.4, -1.8, -1.6))
report("markov_groups", "integrate and optim",
  loglik = top$loglik, coefficients = top$at[1:3], errors = top$errors[1:3], variance = top$variance, speeds = top$speeds
)
