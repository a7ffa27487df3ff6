"""The bundled data sets as spreadsheets and other locales save them."""

import rfinfer as rfi

FORMULAS = {
    "penguins": "body_mass_g ~ partial(bill_length_mm, sex | species)",
    "concrete": "compressive_strength ~ cement + water",
    "gbsg": "Surv(time, status) ~ significance(hormon | age + nodes)",
    "species": "species ~ significance(bill_depth_mm | sex)",
}
OPTIONS = {"species": {"family": "multinomial"}}
SAME = None


def load(name):
    if name == "penguins":
        return rfi.datasets.load_penguins()
    if name == "species":  # shuffled, since rows in runs of one class look like a series
        return rfi.datasets.load_penguins().sample(frac=1, random_state=0)
    if name == "gbsg":
        data = rfi.datasets.load_gbsg()[::4]
        return data.assign(time=(data.time / 32).mask(data.index % 200 == 0))
    data = rfi.datasets.load_concrete()[::4]
    return data.assign(water=data.water.mask(data.index % 200 == 0))


def pad_labels(data):
    return data.replace(r"(.+)", r" \1 ", regex=True)


def with_blank_rows(data):
    header, first, *rest = data.to_csv(index=False).splitlines()
    return "\n".join([header, first, "", "," * header.count(","), *rest, "", ""])


def plain(data, **options):
    return data.to_csv(index=False, **options)


# Each variant's text, and a pattern for the message that may replace the clean result.
VARIANTS = {
    "windows lines": (lambda d: plain(d, lineterminator="\r\n"), SAME),
    "byte-order mark": (lambda d: "\ufeff" + plain(d), "byte-order mark"),
    "blank rows": (with_blank_rows, SAME),
    "padded labels": (lambda d: plain(pad_labels(d)), SAME),
    "padded headers": (lambda d: plain(d.rename(columns=" {} ".format)), "padded"),
    "decimal commas": (lambda d: plain(d, decimal=","), "numbers as text"),
    "semicolons": (lambda d: plain(d, sep=";"), "sep=';'"),
    "tabs": (lambda d: plain(d, sep="\t"), "not split"),
    "missing as NA": (lambda d: plain(d, na_rep="NA"), SAME),
    "missing as space": (lambda d: plain(d, na_rep=" "), "numbers as text"),
    "missing as ?": (lambda d: plain(d, na_rep="?"), r"'\?'"),
    "missing as dot": (lambda d: plain(d, na_rep="."), r"'\.'"),
    "missing as n/a": (lambda d: plain(d, na_rep="n/a"), "'n/a'"),
    "missing as -999": (lambda d: plain(d, na_rep="-999"), "-999"),
}
