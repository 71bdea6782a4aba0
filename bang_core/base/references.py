"""The works that a methods paragraph may cite, by the words that cite them."""

_REFERENCES = {
    "Andersen and Pohar Perme, 2010": (
        "Andersen, P. K. and Pohar Perme, M. (2010). Pseudo-observations in survival analysis. Statistical "
        "Methods in Medical Research 19, 71–99."
    ),
    "Anderson and Rubin, 1949": (
        "Anderson, T. W. and Rubin, H. (1949). Estimation of the parameters of a single equation in a "
        "complete system of stochastic equations. Annals of Mathematical Statistics 20, 46–63."
    ),
    "Brown, 1975": (
        "Brown, M. B. (1975). A method for combining non-independent, one-sided tests of significance. "
        "Biometrics 31, 987–992."
    ),
    "Callaway and Sant'Anna, 2021": (
        "Callaway, B. and Sant'Anna, P. H. C. (2021). Difference-in-differences with multiple time periods."
        " Journal of Econometrics 225, 200–230."
    ),
    "Chen, Pearl and Bareinboim, 2016": (
        "Chen, B., Pearl, J. and Bareinboim, E. (2016). Incorporating knowledge into structural equation "
        "models using auxiliary variables. Proceedings of the International Joint Conference on Artificial "
        "Intelligence, 3577–3583."
    ),
    "Chernozhukov and others, 2018": (
        "Chernozhukov, V., Chetverikov, D., Demirer, M., Duflo, E., Hansen, C., Newey, W. and Robins, J. "
        "(2018). Double/debiased machine learning for treatment and structural parameters. The Econometrics"
        " Journal 21, C1–C68."
    ),
    "Cinelli and Hazlett, 2020": (
        "Cinelli, C. and Hazlett, C. (2020). Making sense of sensitivity: extending omitted variable bias. "
        "Journal of the Royal Statistical Society B 82, 39–67."
    ),
    "Fuller, 1987": "Fuller, W. A. (1987). Measurement Error Models. Wiley.",
    "Hu and Bentler, 1999": (
        "Hu, L. and Bentler, P. M. (1999). Cutoff criteria for fit indexes in covariance structure "
        "analysis. Structural Equation Modeling 6, 1–55."
    ),
    "Lefcheck, 2016": (
        "Lefcheck, J. S. (2016). piecewiseSEM: Piecewise structural equation modelling in R for ecology, "
        "evolution, and systematics. Methods in Ecology and Evolution 7, 573–579."
    ),
    "MacKinnon and White, 1985": (
        "MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance matrix "
        "estimators with improved finite sample properties. Journal of Econometrics 29, 305–325."
    ),
    "Newey and West, 1987": (
        "Newey, W. K. and West, K. D. (1987). A simple, positive semi-definite, heteroskedasticity and "
        "autocorrelation consistent covariance matrix. Econometrica 55, 703–708."
    ),
    "Robins, Rotnitzky and Zhao, 1994": (
        "Robins, J. M., Rotnitzky, A. and Zhao, L. P. (1994). Estimation of regression coefficients when "
        "some regressors are not always observed. "
        "Journal of the American Statistical Association 89, 846–866."
    ),
    "Rubin, 1987)": "Rubin, D. B. (1987). Multiple Imputation for Nonresponse in Surveys. Wiley.",
    "Shipley, 2000": (
        "Shipley, B. (2000). A new inferential test for path models based on directed acyclic graphs. "
        "Structural Equation Modeling 7, 206–218."
    ),
    "Shipley and Douma, 2021": (
        "Shipley, B. and Douma, J. C. (2021). Testing piecewise structural equations models in the presence"
        " of latent variables and including correlated errors. Structural Equation Modeling 28, 582–589."
    ),
    "Shpitser, VanderWeele and Robins, 2010": (
        "Shpitser, I., VanderWeele, T. and Robins, J. M. (2010). On the validity of covariate adjustment "
        "for estimating causal effects. Uncertainty in Artificial Intelligence 26, 527–536."
    ),
    "Wang and Drton, 2023": (
        "Wang, Y. S. and Drton, M. (2023). Causal discovery with unobserved confounding and non-Gaussian "
        "data. Journal of Machine Learning Research 24(271), 1–61."
    ),
}


def references_in(paragraph: str) -> tuple[str, ...]:
    return tuple(reference for cited, reference in _REFERENCES.items() if cited in paragraph)
