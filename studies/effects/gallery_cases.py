"""Effects on public tables, from the Rdatasets collection, each of which keeps its own credit."""

from typing import NamedTuple


class Table(NamedTuple):
    """`effects` are written "feature" or "feature by other". `order` is that of the classes."""

    source: str
    response: str
    features: str
    effects: str
    family: str = "gaussian"
    groups: str | None = None
    order: str = ""


TABLES = [
    Table("datasets/mtcars", "mpg", "wt hp am", "wt, hp, wt by am"),
    Table("datasets/trees", "Volume", "Girth Height", "Girth, Height", "gamma"),
    Table(
        "datasets/swiss",
        "Fertility",
        "Agriculture Examination Education Catholic",
        "Education, Catholic",
    ),
    Table("datasets/airquality", "Ozone", "Temp Wind Solar_R", "Temp, Wind, Temp by Wind"),
    Table("datasets/ChickWeight", "weight", "Time Diet", "Time by Diet", groups="Chick"),
    Table("datasets/quakes", "stations", "mag depth lat long", "mag, depth", "poisson"),
    Table("carData/Prestige", "prestige", "income education women", "income, education"),
    Table(
        "carData/Cowles",
        "volunteer",
        "extraversion neuroticism sex",
        "extraversion, extraversion by neuroticism",
        "binomial",
    ),
    Table("carData/Mroz", "lfp", "k5 k618 age wc hc inc", "age, inc", "binomial"),
    Table("carData/Womenlf", "partic", "hincome children", "hincome", "multinomial"),
    Table(
        "carData/WVS",
        "poverty",
        "age gender country degree",
        "age",
        "ordinal",
        order="Too Little,About Right,Too Much",
    ),
    Table(
        "carData/TitanicSurvival",
        "survived",
        "age sex passengerClass",
        "age by sex, age by passengerClass",
        "binomial",
    ),
    Table("MASS/birthwt", "low", "lwt age smoke ht ui", "lwt, age", "binomial"),
    Table("MASS/Boston", "medv", "crim nox rm age dis tax ptratio lstat", "lstat, rm, dis, crim"),
    Table("MASS/mcycle", "accel", "times", "times"),
    Table(
        "modeldata/concrete",
        "compressive_strength",
        "cement blast_furnace_slag fly_ash water superplasticizer "
        "coarse_aggregate fine_aggregate age",
        "cement, water, age",
    ),
    Table(
        "palmerpenguins/penguins",
        "body_mass_g",
        "species sex flipper_length_mm bill_depth_mm",
        "flipper_length_mm, flipper_length_mm by species",
    ),
    Table("ISLR/Auto", "mpg", "horsepower weight year acceleration", "weight, horsepower, year"),
    Table("ISLR/Wage", "wage", "age education year", "age, age by education"),
    Table(
        "AER/HousePrices", "price", "lotsize bedrooms bathrooms stories aircon", "lotsize", "gamma"
    ),
    Table(
        "AER/NMES1988",
        "visits",
        "age chronic school income gender insurance",
        "chronic, income",
        "poisson",
    ),
    Table("survival/gbsg", "rfstime status", "age nodes pgr size hormon", "age, nodes, pgr", "cox"),
    Table("survival/veteran", "time status", "karno age celltype trt", "karno", "cox"),
]
