"""Classes of words. They let what is learned from one word carry over to its kin."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


GLUE = _words(
    """
    a an the of was were is are be been being to as at in on for with by from between about
    approximately around roughly nearly almost only just mean median average averaged overall total
    estimated estimate estimates estimation calculated computed found reported observed assumed assume
    set fixed taken value values range ranged ranges ranging varied varies vary varying has have had
    will would could can may might that which it its their our this these those them we they patients
    patient cases case people individuals persons infections infected confirmed covid cov sars ncov
    disease virus distribution distributed gamma lognormal log normal weibull period time duration days
    day number rate ratio equal equals crude pooled respectively also still then thus now here currently
    typically usually generally likely high low close remained remain required require requiring
    requires needed need needing developed develop admitted admission transferred accounted accounting
    reached reaching reaches risk probability proportion percentage clinical epidemic initial symbol
    received classified categorized diagnosed identified type considered presented became become all
    among who ill illness = : ( ) [ref]
    """
)
"""Words that can stand between a parameter and its value without bringing in another subject."""

STATISTICS = {
    **dict.fromkeys(("mean", "means", "average", "averaged", "averages", "averaging"), "mean"),
    **dict.fromkeys(("median", "medians"), "median"),
}

_CLASSES = {
    "spread": "sd std deviation deviations variance se error dispersion shape scale sigma meanlog sdlog cv",
    "tail": "percentile percentiles quantile quantiles maximum minimum max min longest shortest upper "
    "bound limit "
    "tail threshold cutoff",
    "change": "increase increased increases increasing decrease decreased decreases decreasing reduce "
    "reduced "
    "reduces reducing reduction decline declined drop dropped fell rose difference change changed shortened",
    "compare": "higher lower longer shorter greater larger smaller more less earlier later",
    "test": "odds hazard hr rr aor ahr p correlation coefficient auc sensitivity specificity accuracy slope "
    "rho beta power significance",
    "copula": "was were is are be been = : equals equal",
    "estimate": "estimated estimate estimates calculated computed found obtained reported observed inferred",
    "assume": "assume assumed assuming assumes set fixed use used using chose chosen take taken",
    "people": "patients patient cases case people individuals persons infections children subjects "
    "participants "
    "adults them those whom these residents",
    "need": "required require requiring requires needed need needing admitted transferred received developed "
    "develop progressed became become develops developing progress progressing "
    "experienced experience suffer suffered presented classified categorized deteriorated",
    "share": "proportion proportions percentage percentages fraction share rate rates ratio incidence "
    "probability "
    "risk prevalence frequency",
    "makes up": "account accounts accounted accounting represent represents represented representing "
    "comprise comprised comprising constitute constituted",
    "about": "about approximately around roughly nearly almost only",
    "versus": "vs versus compared than",
    "when": "after before within during since until prior ago following",
    "control": "quarantine isolation lockdown follow window delay lag monitoring observation",
    "trait": """
        male female fever cough hypertension diabetes comorbidities comorbidity symptoms ards ventilation
        discharged recovered survived survival mild moderate positive age negative dyspnea dyspnoea fatigue
        diarrhea diarrhoea headache myalgia obesity smoking cancer cardiac cardiovascular kidney renal liver
        injury failure shock sepsis lymphopenia lymphocytopenia thrombocytopenia anemia anaemia anxiety
        depression insomnia stress pain distress oxygen intubation intubated ventilated ventilator ecmo imv
        dialysis antibiotics antibiotic antiviral steroids corticosteroids vasopressors therapy elevated
        abnormal abnormalities lesions opacities opacity consolidation ct cure cured improved alive recover
        symptomatic presymptomatic vaccinated imported underlying history complication complications
        adverse thrombosis vte bleeding transmission transmissions contacts tests tested testing detected
        detection traced undetected unreported beds weight exposed susceptible immune
        """,
    "event": """
        discharge diagnosis confirmation recovery report reporting notification visit consultation
        clearance shedding conversion seroconversion treatment sampling arrival hospitalization
        hospitalisation death onset
        """,
    "group": """
        men women males females elderly older younger aged years group groups cohort arm subgroup province
        provinces city cities country countries region regions scenario scenarios wave survivors
        """,
}
CLASS_OF = {word: name for name, words in _CLASSES.items() for word in words.split()} | dict.fromkeys(
    STATISTICS, "statistic"
)

MEASURES = _words(
    """
    prevalence incidence seroprevalence positivity efficacy effectiveness efficiency coverage uptake
    compliance score scores level levels count counts concentration capacity occupancy demand attack growth
    contact ascertainment ages size temperature load weight contribution infectiousness infectivity
    factor parameter peak saturation index area cost
    """
)
"""Nouns that name a measure which is no parameter."""

STATISTIC_NOUNS = _words(
    """
    odds hazard hazards correlation coefficient coefficients auc auroc curve curves sensitivity specificity
    effectiveness efficacy heterogeneity elasticity percentile percentiles
    """
)
"""A number after one of these is likely to be that statistic, though a parameter is named in between."""

SPANS = _words("time times period periods duration durations interval intervals delay length")

TOPICS = {
    "laboratory": _words(
        """
    cells cell buffer pbs washed washes washing plates plate medium antibody antibodies serum
    supernatant protein mice mouse animals incubated incubator assay fluorescence culture cultures
    enzyme dmem ml mm substrate inoculated inoculation mixture reaction temperature dna vitro chickens
    pigs piglets larvae
    """
    ),
    "correlation": _words(
        "correlation correlated correlations pearson spearman regression association associated"
    ),
    "prediction": _words(
        "auc roc sensitivity specificity predicting predictor predictors accuracy odds hazard"
    ),
    "population": _words("capita inhabitants annual yearly natural birth million cause"),
    "threshold": _words("threshold equilibrium stable bifurcation dashed line lines"),
    "growth": _words("growth exponential"),
}
"""A sentence with one of these words is likely to be about that topic."""

ILLNESS = _words(
    """
    group groups type types pneumonia ncp symptoms condition conditions form forms course outcome
    outcomes infection carriers carrier status state stage situation complications and or but while
    during within after
    """
)
"""After "severe" or "asymptomatic", these keep to the disease itself; "severe anaemia" is another subject."""
