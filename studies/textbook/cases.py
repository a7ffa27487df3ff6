"""The textbook models, and the questions put to each. The list was fixed before any was run.

A question is `a` (does it matter?), `a:b` (do they interact?), `linear(a)` or `proportional(a)`,
always given the model's other features. Add to the list, but never take a question off it.
"""

from dataclasses import dataclass
from typing import NamedTuple


class Question(NamedTuple):
    text: str
    kind: str
    tested: list[str]

    @classmethod
    def read(cls, text):
        kind, _, inside = text.partition("(")
        if kind in ("linear", "proportional"):
            return cls(text, kind, [inside[:-1]])
        return cls(text, "interaction" if ":" in text else "significance", text.split(":"))


@dataclass(frozen=True)
class Model:
    """`fit` names the usual model in usual.R. `design` is formula text that both sides read."""

    table: str
    fit: str
    formula: str
    asked: str
    design: str = ""
    frequencies: str | None = None
    classes: tuple[str, ...] = ()  # of an ordinal response, lowest first

    @property
    def response(self):
        return self.formula.split(" ~ ")[0]

    @property
    def features(self):
        return self.formula.split(" ~ ")[1].split(" + ")

    @property
    def questions(self):
        return [Question.read(text) for text in self.asked.split(", ")]

    def null(self, question):
        """The question as a formula for `forest_test`."""
        others = " + ".join(name for name in self.features if name not in question.tested)
        call = "partial" if question.kind == "interaction" else question.kind
        null = f"{call}({', '.join(question.tested)}{f' | {others}' if others else ''})"
        return f"{self.response} ~ {null}" + (f" + {self.design}" if self.design else "")


# fmt: off
MODELS = [
    # Regression
    Model("datasets/mtcars", "lm", "mpg ~ wt + hp", "wt, hp, wt:hp"),
    Model("datasets/mtcars", "lm", "mpg ~ wt + qsec + am", "qsec, am"),
    Model("datasets/cars", "lm", "dist ~ speed", "speed, linear(speed)"),
    Model("datasets/trees", "lm", "log(Volume) ~ log(Girth) + log(Height)",
          "log(Girth), log(Height)"),
    Model("datasets/faithful", "lm", "waiting ~ eruptions", "eruptions, linear(eruptions)"),
    Model("datasets/swiss", "lm",
          "Fertility ~ Agriculture + Examination + Education + Catholic + Infant.Mortality",
          "Education, Catholic, Examination"),
    Model("datasets/LifeCycleSavings", "lm", "sr ~ pop15 + pop75 + dpi + ddpi", "pop15, dpi"),
    Model("datasets/stackloss", "lm", "stack.loss ~ Air.Flow + Water.Temp + Acid.Conc.",
          "Air.Flow, Acid.Conc."),
    Model("datasets/airquality", "lm", "Ozone ~ Solar.R + Wind + Temp",
          "Solar.R, Wind, Temp, Wind:Temp, linear(Wind)"),
    Model("MASS/Boston", "lm", "medv ~ crim + chas + nox + rm + age + dis + tax + ptratio + lstat",
          "rm, lstat, dis, ptratio, age, rm:lstat, linear(lstat)"),
    Model("carData/Duncan", "lm", "prestige ~ income + education", "income, education"),
    Model("carData/Prestige", "lm", "prestige ~ education + income + type",
          "education, income, type, income:type"),
    Model("carData/Salaries", "lm", "salary ~ rank + discipline + yrs.since.phd + sex",
          "rank, discipline, sex"),
    Model("ISLR/Auto", "lm", "mpg ~ horsepower + weight + year",
          "weight, year, horsepower, linear(horsepower)"),
    Model("ISLR/Carseats", "lm",
          "Sales ~ CompPrice + Income + Advertising + Population + Price + ShelveLoc + Age",
          "Price, ShelveLoc, Population, Income:Advertising"),
    Model("ISLR/Credit", "lm", "Balance ~ Income + Rating + Student + Gender",
          "Income, Student, Gender"),
    Model("AER/CPS1985", "lm", "log(wage) ~ education + experience + gender + union",
          "education, gender, union, linear(experience)"),
    Model("AER/CASchools", "lm", "read ~ expenditure + english + lunch + income",
          "english, lunch, expenditure"),
    # Analysis of variance and of covariance
    Model("datasets/PlantGrowth", "lm", "weight ~ group", "group"),
    Model("datasets/chickwts", "lm", "weight ~ feed", "feed"),
    Model("datasets/ToothGrowth", "lm", "len ~ supp + factor(dose)", "supp, supp:factor(dose)"),
    Model("datasets/iris", "lm", "Sepal.Length ~ Petal.Length + Sepal.Width + Species",
          "Petal.Length, Sepal.Width, Species"),
    Model("MASS/whiteside", "lm", "Gas ~ Insul + Temp", "Insul, Insul:Temp"),
    Model("MASS/cats", "lm", "Hwt ~ Bwt + Sex", "Sex, Bwt:Sex"),
    Model("MASS/anorexia", "lm", "Postwt ~ Prewt + Treat", "Treat, Prewt:Treat"),
    Model("palmerpenguins/penguins", "lm", "body_mass_g ~ species + sex", "species:sex"),
    Model("palmerpenguins/penguins", "lm",
          "body_mass_g ~ species + sex + flipper_length_mm + bill_depth_mm",
          "species, sex, flipper_length_mm"),
    # Additive models
    Model("MASS/mcycle", "gam", "accel ~ times", "times, linear(times)"),
    Model("ISLR/Wage", "gam", "wage ~ age + year + education",
          "education, year, linear(age), age:education"),
    Model("modeldata/concrete", "gam",
          "compressive_strength ~ cement + blast_furnace_slag + fly_ash + water + superplasticizer"
          " + coarse_aggregate + fine_aggregate + age", "cement, water, age"),
    # Repeated measures
    Model("lme4/sleepstudy", "lmer", "Reaction ~ Days", "Days, linear(Days)",
          design="(1 + Days | Subject)"),
    Model("datasets/ChickWeight", "lmer", "weight ~ Time + factor(Diet)", "Time:factor(Diet)",
          design="(1 + Time | Chick)"),
    Model("MASS/epil", "glmer", "y ~ lbase + trt + lage", "lbase, trt", design="(1 | subject)"),
    # Yes or no
    Model("MASS/birthwt", "binomial", "low ~ age + lwt + factor(race) + smoke + ht + ui",
          "smoke, lwt, ht, age"),
    Model("MASS/Pima.tr", "binomial", "type ~ glu + bmi + ped + age + bp", "glu, ped, bp"),
    Model("carData/Mroz", "binomial", "lfp ~ k5 + k618 + age + wc + inc", "k5, k618, wc, inc"),
    Model("carData/TitanicSurvival", "binomial", "survived ~ sex + age + passengerClass",
          "sex, age, sex:passengerClass"),
    Model("carData/Cowles", "binomial", "volunteer ~ sex + neuroticism + extraversion",
          "extraversion, neuroticism:extraversion"),
    Model("carData/Wells", "binomial", "switch ~ arsenic + distance + education",
          "distance, linear(arsenic)"),
    Model("ISLR/Default", "binomial", "default ~ balance + income + student",
          "balance, income, student"),
    Model("datasets/UCBAdmissions", "binomial", "Admit ~ Gender + Dept",
          "Gender, Dept, Gender:Dept", frequencies="Freq"),
    Model("datasets/esoph", "binomial", "cbind(ncases, ncontrols) ~ agegp + alcgp + tobgp",
          "alcgp, tobgp, alcgp:tobgp"),
    Model("MASS/menarche", "binomial", "cbind(Menarche, Total - Menarche) ~ Age",
          "Age, linear(Age)"),
    # Counts and costs
    Model("datasets/InsectSprays", "quasipoisson", "count ~ spray", "spray"),
    Model("datasets/warpbreaks", "quasipoisson", "breaks ~ wool + tension",
          "tension, wool:tension"),
    Model("MASS/quine", "quasipoisson", "Days ~ Eth + Sex + Age + Lrn", "Eth, Sex"),
    Model("MASS/Insurance", "poisson", "Claims ~ factor(District) + Group + Age",
          "Group, Age, Group:Age", design="offset(log(Holders))"),
    Model("carData/Ornstein", "quasipoisson", "interlocks ~ log(assets) + nation + sector",
          "log(assets), nation"),
    Model("pscl/bioChemists", "quasipoisson", "art ~ fem + mar + kid5 + phd + ment",
          "ment, fem, phd"),
    Model("AER/HousePrices", "gamma", "price ~ lotsize + bedrooms + bathrooms + stories + aircon",
          "lotsize, aircon, linear(lotsize)"),
    # Classes
    Model("carData/Womenlf", "multinom", "partic ~ hincome + children + region",
          "hincome, children, region"),
    Model("carData/BEPS", "multinom",
          "vote ~ Europe + political.knowledge + Blair + Hague + gender",
          "Blair, gender, Europe:political.knowledge"),
    Model("MASS/housing", "polr", "Sat ~ Infl + Type + Cont", "Infl, Cont, Infl:Type",
          frequencies="Freq", classes=("Low", "Medium", "High")),
    Model("carData/WVS", "polr", "poverty ~ religion + degree + country + age + gender",
          "age, gender, country:religion", classes=("Too Little", "About Right", "Too Much")),
    # Survival
    Model("MASS/gehan", "coxph", "Surv(time, cens) ~ treat", "treat, proportional(treat)"),
    Model("survival/cancer", "coxph", "Surv(time, status) ~ age + sex + ph.ecog",
          "sex, ph.ecog, age"),
    Model("survival/veteran", "coxph", "Surv(time, status) ~ trt + celltype + karno",
          "karno, celltype, trt, proportional(karno)"),
    Model("survival/pbc", "coxph",
          "Surv(time, status == 2) ~ age + edema + bili + albumin + protime",
          "bili, age, albumin, linear(bili)"),
    Model("survival/gbsg", "coxph", "Surv(rfstime, status) ~ age + size + nodes + pgr + hormon",
          "hormon, nodes, pgr, age, linear(age)"),
    Model("carData/Rossi", "coxph", "Surv(week, arrest) ~ fin + age + prio", "fin, age, prio"),
    Model("MASS/Melanoma", "coxph", "Surv(time, status == 1) ~ sex + thickness + ulcer",
          "ulcer, thickness"),
    Model("survival/heart", "coxph", "Surv(start, stop, event) ~ age + surgery + transplant",
          "transplant, age", design="cluster(id)"),
]
# fmt: on
