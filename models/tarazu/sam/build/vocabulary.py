"""What the words of a heading suggest. These are only first guesses, which the table's sums then test."""

import re
import unicodedata
from functools import lru_cache

from tarazu.sam.build.block import Heading
from tarazu.sam.build.kinds import CONSUMERS, Kind, Side

_SAME_LETTER = str.maketrans("يىكıة", "ییکiه")
_EXCEPTED = re.compile(r"[(（][^()（）]*(を除く|不含|不包括)[^()（）]*[)）]")


def _plain(text: str) -> str:
    """The text in lower case, without accents, and with one form of each Arabic and Turkish letter."""
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_SAME_LETTER)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=16384)
def words_of(text: str) -> str:
    """The plain words of a text, with a space on either side of each."""
    words = " ".join(re.findall(r"[^\W_]+", _plain(_EXCEPTED.sub("", text))))
    # Chinese and Japanese headings are often spaced out to fill their cells.
    return " " + re.sub(r"(?<=[\u3040-\u9fff]) (?=[\u3040-\u9fff])", "", words) + " "


def _any(*patterns: str) -> re.Pattern[str]:
    return re.compile(_plain("|".join(patterns)))


def _both(first: str, second: str) -> str:
    return f"^(?=.*({first}))(?=.*({second}))"


_TAX = (
    r" tax|impôt|impuesto|imposto|impost[ae] |steuer|abgabe|belasting|"
    r"vergi|pajak|podat|налог|مالیات|ضرائب|ضريبة|税|稅|"
    r" excise| levies| dut(y|ies) "
)
_SUBSIDY = r"subsid|subven|sübvan|субсид|یارانه|سوبسید|إعانات| دعم | الدعم |补贴|補助金|보조금"
_PRODUCTS = (
    r"products? |produits|productos|produtos|prodotti|güter|commodit| ürün| produk |продукт|محصول|کالا|منتجات|产品"
)
_PRODUCTION = r"producti(on|e)|producción|produção|produktion|produzione|üretim|produksi|производств|تولید|إنتاج|生产"
_VAT = r"value added tax|tax\w* on value added|مالیات بر ارزش ?افزوده|增值税|mehrwertsteuer| (vat|gst|tva|iva|kdv|ндс) "
_IMPORTS = (
    r" import| impor |einfuhr|invoer|ithal|импорт|ввоз|واردات|وارداتی|"
    r"مستورد|进口|進口|调入|流入|輸入|移入|수입| inflow"
)
_EXPORTS = r"export|ekspor|esporta|ausfuhr|uitvoer|ihracat|экспорт|вывоз|صادرات|出口|调出|流出|輸出|移出|수출| outflow"
_CONSUMPTION = r"consum|consomm|konsum|verbrauch|tüketim|потреблен|مصرف|استهلاك|消费|消費|소비"
_OUTSIDE_HOUSEHOLDS = r"outside households|家計外消費"
_VALUE_ADDED = _any(
    r"value ?added|valeur ajout|valor (agregado|añadido|adicionado|acrescentado)|valore aggiunto|wertschöpfung",
    r"toegevoegde waarde|katma değer|nilai tambah|добавленн\w+ стоим",
    r"ارزش ?افزوده|قيمة (ال)?مضافة|增加值|付加価値|부가가치",
    r"primary inputs|^ (gva|va|vab|valu|b ?1 ?[gb]?|vabas|vapro) $",
)
_EITHER = {
    Kind.CIF: _any(r"c ?i ?f f ?o ?b|caf fab|сиф фоб|سیف ?فوب| (mcif|cifob|adj p7) "),
    Kind.VISITORS: _any(
        r"(?<!and )(?<!et )non ?residents? |(?<!y )no residentes|não residentes",
        r"gebietsfremd|нерезидент|yerleşik olmayan|غير (ال)?مقيم",
        r" (cons nonres|nonres|op nres|purnr|p ?34) ",
    ),
    Kind.ABROAD: _any(
        r"abroad by residents|residents.*abroad|purchases by residents",
        r"purchases abroad|residentes.*(exterior|extranjero)",
        r"résidents.*(étranger|hors)|inländer.*(ausland|übrigen welt)",
        r"резидент.*за рубеж|yurt ?dışında.*(harcama|alım)",
        r" (cons abr|dpabr|op res|purr|p ?33) ",
    ),
    Kind.TARIFF: _any(
        r"tariff|customs? dut|douane|arancel|zölle|gümrük|bea masuk|пошлин|تعرفه|حقوق ورودی|گمرک|جمرك|关税|関税|관세",
        rf"^(?!.*({_PRODUCTION}|{_PRODUCTS}))(?=.*({_TAX}|{_SUBSIDY}|derechos|droits| levy | fee))(?=.*({_IMPORTS}))",
        r" (mdty|d ?212) ",
    ),
    Kind.PRODUCT_TAX: _any(_both(_TAX, _PRODUCTS), _VAT, r" (d ?21(x31)?|txs|tls|txsp|icms|ipi|nit) "),
    Kind.PRODUCT_SUBSIDY: _any(_both(_SUBSIDY, _PRODUCTS), r" d ?31 "),
    Kind.MARGIN: _any(
        r"margins? |marges? |márgenes|marge[mn]|margini|spanne|marj|наценк",
        r"حاشیه|هوامش|هامش|マージン|貨物運賃|流通费|마진",
        r" (ottm|ttm|intttm|p ?118) ",
    ),
}
_ANY_IMPORTS = _any(_IMPORTS, r"rest of (the )?world| (p ?7|imp|impo) |^ (m|f050?0?) $")
_COLUMNS = _EITHER | {
    Kind.PRODUCT_TAX: _any(_TAX, _VAT, r" (d ?21(x31)?|tls|icms|ipi|nit) "),
    Kind.PRODUCT_SUBSIDY: _any(_SUBSIDY, r" d ?31 "),
    Kind.NET_EXPORTS: _any(
        _both(_EXPORTS, r" net\w{0,2} |净|純|خالص|صافي|чист| less import| minus import"), r"trade balance|außenbeitrag"
    ),
    Kind.STOCKS: _any(
        r"inventor|inventar|stock|existencias|estoque|scorte|vorrat|vorräte|voorra| stok|запас|оборотных|موجودی|انبار",
        r"مخزون|存货|库存|在庫|재고|valuables|objets de valeur|objetos (de valor|valiosos)|ценност|değerli|گرانبها",
        r"residual|discrepan| errors? |расхожден|اشتباه|误差|調整項|^ 其他 $| (invnt|inven|cis|p ?5[23m]|f030?0?) ",
    ),
    Kind.INVESTMENT: _any(
        r"invest|inversión|formation|formación|formação|sermaye|yatırım",
        r"modal tetap|накоплен|سرمایه|تكوين|资本形成|資本形成",
        r"инвестиц|استثمار|投资|投資|자본형성|ausrüstung| bauten |anlagen",
        rf"^(?!.*({_CONSUMPTION})).*capital",
        r" (gfcf|fbcf|fbkf|gcf|pmtb|inv|p ?51?[gb]?) ",
    ),
    Kind.EXPORTS: _any(_EXPORTS, r"rest of (the )?world", r" (expo?|p ?6[12]?) |^ (x|f040?0?) $"),
    Kind.GOVERNMENT: _any(
        r"(?<!non )government|public cons|collecti|administrations|gobierno",
        r"governo|gouvernement| staat|overheid|devlet",
        r"administraciones|administraç|amministrazioni|consumo públic",
        r"pemerintah| kamu|государствен|(?<!غیر)(?<!غیر )دولت",
        r"حكوم|政府|정부|federal|state and local|national defense| (ggfc|gfce|govt?|apu|aapp|cons g|s ?13) ",
    ),
    Kind.NPISH: _any(
        r"npish|isbl|isfl|non ?profit|sans but|sin fines|sem fins",
        r"erwerbszweck|senza scopo|lnprt|kar amacı|некоммерческ",
        r"غیر ?انتفاعی|غير (ال)?هادفة|غير (ال)?ربحية|非営利|非营利| (s ?15|cons np|npi) ",
    ),
    Kind.HOUSEHOLD: _any(
        r"household|private (final )?cons|personal cons|urban|rural|decile|quintile|ménages|hogares|famílias|famiglie",
        r"consumo privado|haushalte|privater (konsum|verbrauch)|huishoud|hane ?halk|özel.*tüketim|rumah ?tangga",
        r"домашн|домохоз|خانوار|شهری|روستایی|دهک|مصرف.* خصوصی|الأسر|عائلي",
        r"استهلاك.* الخاص|居民|农村|城镇|家計|民間消費|민간소비",
        _both(_CONSUMPTION, " private "),
        r" (hfce|pfce|pce|hh\w*|cons h|s ?14|f010?0?) ",
    ),
    Kind.IMPORTS: _ANY_IMPORTS,
}
_ASSETS = _any(
    r"machinery|equipment|construction|dwellings|buildings|structures|intellectual property|ماشین ?آلات|ساختمان"
)
_ROWS = (
    {Kind.IMPORTED_INPUTS: _any(r" txs imp fnl |paid in foreign countries")}
    | _EITHER
    | {
        Kind.PRODUCTION_TAX: _any(_TAX, r"생산세| (d ?29?(x39?)?|otxs|v002) "),
        Kind.PRODUCTION_SUBSIDY: _any(_SUBSIDY, r" d ?39 "),
        Kind.IMPORTS: _ANY_IMPORTS,
        Kind.LABOUR: _any(
            r"compensation|wages| salar|labou?r|rémunéra|social contrib",
            r"contribu\w+ socia|cotisations|cotizaciones|sueldos",
            r"arbeitnehmerentgelt|löhne|lonen|beloning|redditi da lavoro|retribuzioni|çalışanlara|ücret|işgücü| upah",
            r"kompensasi|оплата труда|заработн|جبران خدمات|مزد|تعويضات|أجور|劳动者?报酬|雇用者所得|賃金|피용자보수",
            _OUTSIDE_HOUSEHOLDS,
            r" (d ?1[12]?|labr|coe|comp|v001) ",
        ),
        Kind.CAPITAL: _any(
            r"surplus|mixed income|capital|depreciat|profit|excédent|mixte",
            r"mixto|misto|überschuss|abschreibung|afschrijv",
            r"overschot|risultato \w* ?di gestione|ammortament|amorti[sz]",
            r"işletme artığı|karma gelir|sermaye|penyusutan",
            r"прибыль|смешанн|основного капитала|مازاد|درآمد مختلط|استهلاک|مصرف سرمایه|فائض|إهلاك|مختلط|盈余|折旧",
            r"^ (land|rents?|natural resources?) $|営業余剰|資本減耗|영업잉여|고정자본소모|discrepan",
            r" (gos|gops|nops|cfc|ebe|b ?2\w*|b ?3\w*|k ?1|p ?51c|v003) ",
        ),
    }
)
_MEMORANDUM = _any(
    r"employment|persons|hours|jobs|number of|stock of|capital stock|formation|of which|memo|ocupa|puestos|emplois? ",
    r"erwerbstätig|darunter| dont |численност|из них|شاغل|تعداد|عدد|人数|就业|従業者|^ (emp|fte) ",
)
_OUTPUT = _any(
    r"output|^ (total )?(\w+ )?production( at .*| totale| des .*)? $",
    r"producción (bruta|total|a precios)|^ producción $",
    r"valor (bruto )?da produção|produktionswert|^ (toplam )?(üretim|çıktı)|выпуск|ستانده|^ (ال)?إنتاج",
    r"总产出|总投入|生産額|^ (out|p ?1|go) $",
)
_TOTAL = _any(
    r" (sub ?)?tota(l|ls|le|les|ux|al) | sum |insgesamt|zusammen|gesamt",
    r"summe|toplam|jumlah|итого|всего|مجموع|إجمالي|جملة",
    r"جمع(?! ?آوری)| کل |合计|小计|总计|合計|計 |합계",
)
_AGGREGATE = _any(
    r"intermedia|intermédiaire|vorleistung|промежуточн|واسطه|وسيط|中间|中間",
    r"final (demand|uses?) |demanda final|emplois finals",
    r"supply at|gross domestic product|تقاضای نهایی|最终使用|最終需要| (gdp|pib|tfu|tfinu|tu|ttl int fnl) ",
)
_QUALIFIER = _any(
    r"(?<=\w) (including|excluding|incl|excl|net of|before|except|y compris|"
    r"hors|sin(?! fin)|sem(?! fin)|ohne(?! erwerb)|incluid\w+|einschl\w*) .*"
)
_UNFINISHED = _any(r" (on|of|in|by|and|less|sur|les|de|des|sobre|la|las|los|auf|بر) $")
_DEPRECIATION = _any(
    r"depreciat|fixed capital|capital fi[jx]|abschreib|amorti|استهلاک|مصرف سرمایه|折旧| (cfc|k ?1|p ?51c) "
)
_ANY_CONSUMPTION = _any(
    _CONSUMPTION,
    r"expenditure|dépense|gasto|despesa|individu|collecti|harcama|هزینه|إنفاق| (c|p ?3[12]?|[gph]fce|ggfc) ",
)


def _is_code(text: str) -> bool:
    return " " not in text and text.isascii() and (text.isupper() or any(map(str.isdigit, text)))


def _phrases(heading: Heading) -> list[str]:
    """The parts of a heading, the most telling first: the one nearest to the numbers, and codes after all names."""
    names: list[str] = []
    for part in heading.parts:
        if not part or _is_code(part):
            continue
        # A long heading may be broken over several rows.
        if names and heading.side is Side.COLUMN and (part[0].islower() or _UNFINISHED.search(words_of(names[-1]))):
            names[-1] += " " + part
        else:
            names.append(part)
    codes = [part for part in heading.parts if part and _is_code(part) and any(map(str.isalpha, part))]
    return [words_of(phrase) for phrase in (*reversed(names), *codes)]


def _kinds_in(words: str, side: Side) -> list[Kind]:
    patterns = _ROWS if side is Side.ROW else _COLUMNS
    head = _QUALIFIER.sub(" ", words)
    if side is Side.ROW and _VALUE_ADDED.search(head) and not re.search(_plain(_VAT), head):
        return [Kind.VALUE_ADDED]
    kinds = [kind for kind, pattern in patterns.items() if pattern.search(head)]
    # A final use that is named after an asset is investment in it.
    is_asset = side is Side.COLUMN and _ASSETS.search(head) and not _ANY_CONSUMPTION.search(head)
    return [*kinds, Kind.INVESTMENT] if is_asset and Kind.HOUSEHOLD not in kinds else kinds


@lru_cache(maxsize=16384)
def suggested_kinds(heading: Heading) -> tuple[Kind, ...]:
    """The kinds that a heading may stand for, the likeliest first."""
    found: list[Kind] = []
    for rank, words in enumerate(_phrases(heading)):
        kinds = _kinds_in(words, heading.side)
        if not found and not kinds and (_OUTPUT.search(words) or _AGGREGATE.search(words)) and not rank:
            return ()
        # Value added that is written beside a row's own name is the group to which the row belongs.
        is_group = rank > 0 and kinds == [Kind.VALUE_ADDED] and len(words.split()) > 1 and not is_total(heading)
        found += [] if is_group else kinds
    if (
        Kind.HOUSEHOLD in found
        and is_consumption(heading)
        and not _COLUMNS[Kind.INVESTMENT].search(words_of(heading.text))
    ):
        # "Equipment" beneath "Household consumption" is no asset.
        found = [kind for kind in found if kind is not Kind.INVESTMENT]
    if found and found[0] in CONSUMERS:
        # "Government" beneath "Capital formation" is investment.
        found = [kind for kind in found if kind in (Kind.STOCKS, Kind.INVESTMENT)] + found
    if heading.side is Side.ROW and _MEMORANDUM.search(words_of(heading.text)):
        found.insert(0, Kind.SKIP)
    return tuple(dict.fromkeys(found))


def is_total(heading: Heading) -> bool:
    """Whether the heading reads like a sum of other rows or columns."""
    if any(_TOTAL.search(words) for words in _phrases(heading)[:1]):
        return True
    nearest = "".join(_phrases(heading)[:1])
    return bool(_OUTPUT.search(nearest) or _AGGREGATE.search(nearest)) and not _kinds_in(nearest, heading.side)


def is_output(heading: Heading) -> bool:
    return any(_OUTPUT.search(words) for words in _phrases(heading))


def is_consumption(heading: Heading) -> bool:
    return any(_ANY_CONSUMPTION.search(words) for words in _phrases(heading))


def kind_of_group(heading: Heading) -> Kind | None:
    """What the heading above a column and to its left suggests."""
    return next(iter(_kinds_in(words_of(heading.group), Side.COLUMN)), None)


def is_net(heading: Heading) -> bool:
    return bool(re.search(r" net\w{0,2} |خالص|净|чист", words_of(heading.text)))


def is_depreciation(heading: Heading) -> bool:
    return bool(_DEPRECIATION.search(words_of(heading.text)))


def is_compensation(heading: Heading) -> bool:
    """Whether the heading names all that employees earn, and not only their wages."""
    return bool(re.search(r"compensation|remunera|entgelt|جبران خدمات| d ?1 ", words_of(heading.text)))
