"""The minimum-wage economy's results: deviations from the steady state, and their moments."""

from tarazu.measures import DEVIATION, RATE, quantities

VARIABLES = quantities(
    DEVIATION,
    output=("Output", "تولید"),
    consumption=("Consumption", "مصرف"),
    investment=("Private investment", "سرمایه‌گذاری خصوصی"),
    employment=("Employment", "اشتغال"),
    inflation=("Inflation", "تورم"),
    wage=("Real wage", "دستمزد حقیقی"),
    minimum_wage=("Real minimum wage", "حداقل دستمزد حقیقی"),
    skilled_wage=("Real skilled wage", "دستمزد حقیقی ماهران"),
    skilled_wage_inflation=("Growth of the nominal skilled wage", "رشد دستمزد اسمی ماهران"),
    unskilled_employment=("Unskilled employment", "اشتغال کارگران ساده"),
    skilled_employment=("Skilled employment", "اشتغال ماهران"),
    productivity=("Output per worker", "بهره‌وری نیروی کار"),
    non_oil_output=("Non-oil output", "تولید غیرنفتی"),
    home_consumption=("Consumption of home goods", "مصرف کالای داخلی"),
    imported_consumption=("Consumption of imports", "مصرف کالای وارداتی"),
    home_price=("Relative price of home goods", "قیمت نسبی کالای داخلی"),
    import_price=("Relative price of imports", "قیمت نسبی واردات"),
    home_inflation=("Inflation of home goods", "تورم کالای داخلی"),
    import_inflation=("Inflation of imports", "تورم وارداتی"),
    marginal_cost=("Real marginal cost", "هزینه نهایی حقیقی"),
    interest_rate=("Nominal interest rate", "نرخ بهره اسمی"),
    real_interest_rate=("Real interest rate", "نرخ بهره حقیقی"),
    capital=("Capital", "سرمایه"),
    capital_price=("Price of capital", "قیمت سرمایه"),
    rental_rate=("Rental rate of capital", "نرخ اجاره سرمایه"),
    money=("Real money", "مانده حقیقی پول"),
    money_growth=("Money growth", "رشد پول"),
    imported_inputs=("Imported inputs", "نهاده‌های وارداتی"),
    imports=("Imports", "واردات"),
    exports=("Non-oil exports", "صادرات غیرنفتی"),
    exchange_rate=("Real exchange rate", "نرخ ارز حقیقی"),
    currency_depreciation=("Nominal depreciation", "رشد نرخ ارز اسمی"),
    reserves=("Foreign reserves", "ذخایر ارزی"),
    taxes=("Taxes", "مالیات"),
    government_consumption=("Government consumption", "مصرف دولت"),
    public_investment=("Public investment", "سرمایه‌گذاری دولت"),
    public_capital=("Public capital", "سرمایه دولتی"),
)
QUANTITIES = (
    VARIABLES
    | quantities(
        DEVIATION,
        price_level=("Price level", "سطح قیمت‌ها"),
        nominal_wage=("Nominal wage", "دستمزد اسمی"),
        nominal_minimum_wage=("Nominal minimum wage", "حداقل دستمزد اسمی"),
        disturbance=("Level of a shock", "سطح تکانه"),
        standard_deviation=("Standard deviation", "انحراف معیار"),
        hp_standard_deviation=("Standard deviation, HP-filtered", "انحراف معیار، پس از فیلتر"),
        simulated_standard_deviation=("Standard deviation in the simulation", "انحراف معیار در شبیه‌سازی"),
        impulse_response=("Response to one standard deviation", "واکنش به یک انحراف معیار"),
    )
    | quantities(
        RATE,
        correlation=("Correlation", "همبستگی"),
        hp_correlation=("Correlation, HP-filtered", "همبستگی، پس از فیلتر"),
        autocorrelation=("First-order autocorrelation", "خودهمبستگی مرتبه اول"),
        variance_share=("Share of variance", "سهم از واریانس"),
        hp_variance_share=("Share of variance, HP-filtered", "سهم از واریانس، پس از فیلتر"),
    )
)
MAIN = tuple(VARIABLES)[:7]
