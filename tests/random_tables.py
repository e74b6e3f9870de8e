"""Random economies, written as offices might publish them. The headings are model-written."""

import random
from dataclasses import dataclass

import numpy as np

# Each line has one heading for each of KEYS, and headings that mislead are among them.
KEYS = (
    "households government investment state_investment stocks exports imports duties product_tax margins "
    "wages surplus depreciation production_tax subsidies value_added output intermediate final jobs wage_part"
).split()
_HEADINGS = """
Households|General government|Gross fixed capital formation|Government: fixed capital formation|Changes in inventories|\
Exports|Imports|Import duties|Taxes less subsidies on products|Trade and transport margins|Compensation of employees|\
Net operating surplus|Consumption of fixed capital|Taxes on production and imports|Subsidies on production|\
Gross value added|Output|Total intermediate|Total final use|Labour (persons)|Wages and salaries
Personal consumption, including imports|State and local consumption|Nonresidential investment|Public investment|\
Stocks|Exports of imported and home goods|Less: imports, excluding duties|Taxes on imports|Net commodity taxes|Margins|\
Labour income|Profits net of taxes|Depreciation|Other taxes on production|Less: subsidies|Value added at basic prices|\
Domestic production|Subtotal|Final demand|Wage earners|Employers' social contributions
Consommation des ménages|Consommation des administrations|FBCF|FBCF des administrations|Variation des stocks|\
Exportations|Importations|Droits de douane|Impôts nets sur les produits|Marges|Rémunération des salariés|\
Excédent net d'exploitation|Consommation de capital fixe|Impôts sur la production et les importations|Subventions|\
Valeur ajoutée|Production|Total|Emplois finals|Salariés|Salaires bruts
Consumo de los hogares|Consumo del gobierno|Formación bruta de capital fijo|Inversión del gobierno|\
Variación de existencias|Exportaciones|Importaciones|Derechos de importación|Impuestos netos sobre los productos|\
Márgenes|Remuneración de los asalariados|Excedente neto|Consumo de capital fijo|\
Impuestos sobre la producción y las importaciones|Subvenciones|Valor agregado bruto|Producción|Consumo intermedio|\
Demanda final|Asalariados|Sueldos y salarios
Konsumausgaben privater Haushalte|Konsumausgaben des Staates|Anlageinvestitionen|Investitionen des Staates|\
Vorratsveränderungen|Exporte|Importe|Zölle|Gütersteuern abzüglich Gütersubventionen|Handelsspannen|\
Arbeitnehmerentgelt|Nettobetriebsüberschuss|Abschreibungen|Produktions- und Importabgaben|Subventionen|\
Bruttowertschöpfung|Produktionswert|Zusammen|Letzte Verwendung|Erwerbstätige|Bruttolöhne
居民消费|政府消费|固定资本形成总额|政府固定资本形成|存货变动|出口|进口|关税|产品税净额|流通费用|劳动者报酬|营业盈余|\
固定资产折旧|生产税|生产补贴|增加值合计|总产出|中间使用合计|最终使用合计|就业人数|工资
مصرف خانوارها|مصرف دولت|تشکیل سرمایه ثابت|تشکیل سرمایه دولت|تغییر موجودی|صادرات|واردات|مالیات بر واردات|\
خالص مالیات بر محصولات|حاشیه بازرگانی|جبران خدمات کارکنان|مازاد عملیاتی|مصرف سرمایه ثابت|مالیات بر تولید و واردات|\
یارانه تولید|ارزش افزوده|ستانده|جمع واسطه|تقاضای نهایی|مزد بگیران|مزد و حقوق
استهلاك الأسر المعيشية|الاستهلاك الحكومي|إجمالي تكوين رأس المال الثابت|الاستثمار الحكومي|التغير في المخزون|الصادرات|\
الواردات|الرسوم الجمركية|صافي الضرائب على المنتجات|الهوامش التجارية|تعويضات العاملين|فائض التشغيل|\
استهلاك رأس المال الثابت|الضرائب على الإنتاج والواردات|الإعانات|إجمالي القيمة المضافة|الإنتاج|المجموع|الطلب النهائي|\
عدد المشتغلين|الأجور
Потребление домашних хозяйств|Потребление государственного управления|Валовое накопление основного капитала|\
Государственные инвестиции|Изменение запасов|Экспорт|Импорт|Импортные пошлины|Чистые налоги на продукты|\
Торговые наценки|Оплата труда|Чистая прибыль|Потребление основного капитала|Налоги на производство и импорт|\
Субсидии|Валовая добавленная стоимость|Выпуск|Итого|Конечное использование|Занятые|Заработная плата
Hanehalkı tüketimi|Devletin tüketimi|Gayrisafi sabit sermaye oluşumu|Kamu yatırımı|Stok değişmeleri|İhracat|İthalat|\
İthalat vergisi|Ürün üzerindeki net vergiler|Ticaret payları|Çalışanlara yapılan ödemeler|İşletme artığı|\
Sabit sermaye tüketimi|Üretim üzerindeki diğer vergiler|Sübvansiyonlar|Katma değer|Çıktı|Toplam|Nihai kullanım|\
İstihdam|Ücretler
P3_S14|P3_S13|P51G|P51G_S13|P52|P6|P7|D212|D21X31|OTTM|D1|B2A3N|P51C|D29|D39|B1G|P1|TOTAL|TFU|EMP|D11
"""
LANGUAGES = [dict(zip(KEYS, line.split("|"), strict=True)) for line in _HEADINGS.strip().splitlines()]
SECTORS = [
    *"Farming, Mining, Textiles, Fishing, Transport, Building, Capital goods, Government services".split(", "),
    *"Household appliances, Labour hire, Tax advice, Import agents, Total care homes, Livestock".split(", "),
    *"Investment banking, Export packing, Crop production, Employment services, جمع آوری پسماند".split(", "),
]


@dataclass
class RandomTable:
    sheets: dict[str, list[list]]
    figures: dict[str, float]
    """GDP's parts, by the names that sam build prints."""
    activities: int
    rounding: float
    """How far rounding may move a figure."""


def random_table(seed, size=None):
    choose, numbers = random.Random(seed), np.random.default_rng(seed)
    size = size or choose.randint(3, 8)
    words = dict(choose.choice(LANGUAGES))
    if choose.random() < 0.1:
        words[choose.choice(KEYS)] = "Item Q"
    names = choose.sample(SECTORS, size) if size <= len(SECTORS) else [f"Sector {n}x" for n in range(size)]
    has_make = choose.random() < 0.4
    imports_as = choose.choice(["supply", "column"] if has_make else ["column", "inputs", "row", "block"])

    def draw(low, high, *shape, filled=1.0):
        return numbers.uniform(low, high, shape or size) * (numbers.random(shape or size) < filled)

    def sometimes(lines):
        return {key: values for key, values in lines.items() if choose.random() < 0.5}

    flows = draw(10, 900, size, size, filled=0.85) * 3 / size
    final = {"households": draw(3000, 9000), "government": draw(100, 2000), "investment": draw(100, 2000)}
    final |= {"exports": draw(100, 3000)} | sometimes({"state_investment": draw(10, 400), "stocks": draw(-90, 150)})
    uses = np.column_stack([flows, *final.values()])
    imported = np.abs(uses) * draw(0.02, 0.2, *uses.shape)
    supply = {} if imports_as == "inputs" else {"imports": imported.sum(axis=1)}
    paid = {"imports": imported.sum(axis=0)} if imports_as == "inputs" else {}
    if imports_as in ("supply", "column", "row"):
        supply |= sometimes({"duties": draw(5, 60)})
    if imports_as == "supply":
        margins = draw(20, 300)
        margins[-1] -= margins.sum()
        supply |= sometimes({"product_tax": draw(-20, 300), "margins": margins})
    else:
        paid |= sometimes({"product_tax": np.abs(uses).sum(axis=0) * draw(0.01, 0.08, uses.shape[1])})
    made = uses.sum(axis=1) - sum(supply.values())
    shares = np.eye(size) + draw(0, 0.5 / size, size, size, filled=0.3 if has_make else 0)
    make = made[:, None] * shares / shares.sum(axis=1, keepdims=True)
    output = make.sum(axis=0)
    intermediate = flows.sum(axis=0) + sum(row[:size] for row in paid.values())
    value_added = output - intermediate
    incomes = {"wages": value_added * draw(0.3, 0.6)}
    incomes |= sometimes({"depreciation": value_added * draw(0.05, 0.1), "production_tax": draw(10, 90)})
    incomes |= sometimes({"subsidies": -draw(5, 40)})
    incomes["surplus"] = value_added - sum(incomes.values())

    def bought(*keys):
        return sum(uses[:, at].sum() + sum(row[at] for row in paid.values()) for at in column_of(keys))

    def column_of(keys):
        return [size + at for at, key in enumerate(final) if key in keys]

    figures = {
        "Household consumption": bought("households"),
        "Government consumption": bought("government"),
        "Investment": bought("investment", "state_investment"),
        "Change in stocks": bought("stocks"),
        "Exports": bought("exports"),
        "Less imports": -imported.sum(),
        "Wages": incomes["wages"].sum(),
        "Surplus and mixed income": incomes["surplus"].sum() + np.sum(incomes.get("depreciation", 0)),
        "Output": output.sum(),
    }

    def shuffled(items):
        return choose.sample(list(items), len(items))

    def wide(values):
        return np.pad(values, (0, uses.shape[1] - len(values)))

    # The rows of the use table, each over the industries and the final uses.
    product_names = names if choose.random() < 0.8 else [f"Products of {name.lower()}" for name in names]
    home = uses - imported if imports_as == "block" else uses
    order = shuffled(range(size)) if product_names is names and choose.random() < 0.3 else range(size)
    rows = [(product_names[at], home[at]) for at in order]
    product_at = list(order)
    if imports_as == "block":
        rows += [(f"Imported {product_names[at]}", imported[at]) for at in order]
    rows += sometimes({words["intermediate"]: uses.sum(axis=0)}).items()
    rows += [(words[key], paid[key]) for key in shuffled(paid)]
    sign = choose.choice([1, -1])
    earned = [(words[key], wide(incomes[key] * (sign if key == "subsidies" else 1))) for key in shuffled(incomes)]
    if choose.random() < 0.3:
        after_wages = [name for name, _ in earned].index(words["wages"]) + 1
        earned.insert(after_wages, (words["wage_part"], wide(incomes["wages"] * draw(0.6, 0.9))))
    if choose.random() < 0.6:
        earned.insert(choose.choice([0, len(earned)]), (words["value_added"], wide(value_added)))
    rows += [*earned, *sometimes({words["output"]: wide(output)}).items()]
    if imports_as == "row":
        rows += [(words[key], wide(values)) for key, values in supply.items()]
    rows += sometimes({words["jobs"]: wide(draw(50, 3000))}).items()

    body = np.array([values for _, values in rows])

    def down(by_product):
        return np.pad(by_product[product_at], (0, len(rows) - size))

    columns = [(name, body[:, at]) for at, name in enumerate(names)]
    columns += sometimes({words["intermediate"]: body[:, :size].sum(axis=1)}).items()
    outer = [(words[key], body[:, column_of([key])[0]]) for key in shuffled(final)]
    outer += sometimes({words["final"]: body[:, size:].sum(axis=1)}).items()
    if imports_as == "column":
        sign = choose.choice([1, -1])
        deducted = [(words[key], down(sign * values)) for key, values in supply.items()]
        outer = choose.choice([outer + deducted, deducted + outer])
    columns += [*outer, *sometimes({words["output"]: down(made)}).items()]

    decimals = choose.choice([0, 1, 8, 8])
    has_title, has_numbers, blank = choose.random() < 0.5, choose.random() < 0.3, choose.choice([0, None, "-"])

    def sheet(row_names, columns):
        heads = [["", *(name for name, _ in columns)]]
        cells = np.round(np.column_stack([values for _, values in columns]), decimals).tolist()
        lines = [[name, *(value or blank for value in row)] for name, row in zip(row_names, cells)]
        if has_numbers:
            heads = [["", *heads[0]], ["", "", *range(1, len(columns) + 1)]]
            lines = [[at + 1, *line] for at, line in enumerate(lines)]
        return [["Table 4, in millions"], [], *heads, *lines, [], ["Source: made up"]] if has_title else heads + lines

    sheets = {"Table": sheet([name for name, _ in rows], columns)}
    if has_make and imports_as == "column" and choose.random() < 0.5:
        sheets["Other"] = sheet(names, list(zip(product_names, make)))
    elif has_make:
        sources = list(zip(names, make.T)) + list(sometimes({words["output"]: made}).items())
        if imports_as == "supply":
            sources += [(words[key], supply[key]) for key in shuffled(supply)]
        sheets["Other"] = sheet(product_names, sources)
    return RandomTable(dict(shuffled(sheets.items())), figures, size, 10.0**-decimals * size**2 * 2)
