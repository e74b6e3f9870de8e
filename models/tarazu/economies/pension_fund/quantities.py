"""The pension-fund economy's results. Quantities are per worker."""

from tarazu.measures import LEVEL, NUMBER, RATE, STOCK, quantities

QUANTITIES = (
    quantities(
        NUMBER,
        liabilities_to_assets=("Fund's liabilities over its assets", "نسبت تعهدات به دارایی صندوق"),
        retirees=("Retirees per worker", "نسبت بازنشستگان به شاغلان"),
        gross_return=("Gross real return", "بازده حقیقی ناخالص"),
        capital_price=("Price of capital", "قیمت سرمایه"),
        marginal_cost=("Real marginal cost", "هزینه نهایی حقیقی"),
        reset_price=("Newly set price, relative", "قیمت نسبی جدید"),
        price_dispersion=("Price dispersion", "پراکندگی قیمت‌ها"),
        money_growth=("Money growth over trend, gross", "رشد ناخالص پول نسبت به روند"),
        worker_propensity=("Workers' propensity to spend", "میل به خرج شاغلان"),
        retiree_propensity=("Retirees' propensity to spend", "میل به خرج بازنشستگان"),
        retirement_weight=("Workers' extra discounting for retirement", "ضریب تنزیل ناشی از بازنشستگی"),
        worker_right_value=("Value of a pension right to a worker", "ارزش حق مستمری برای شاغل"),
        retiree_right_value=("Value of a pension right to a retiree", "ارزش حق مستمری برای بازنشسته"),
        worker_annuity=("Cost to the fund of a worker's right", "هزینه حق شاغل برای صندوق"),
        retiree_annuity=("Cost to the fund of a retiree's right", "هزینه حق بازنشسته برای صندوق"),
    )
    | quantities(
        LEVEL,
        output=("Output", "تولید"),
        worker_consumption=("Workers' consumption", "مصرف شاغلان"),
        retiree_consumption=("Retirees' consumption, per worker", "مصرف بازنشستگان، به ازای هر شاغل"),
        worker_welfare=("Welfare of a worker", "رفاه هر شاغل"),
        retiree_welfare=("Welfare of a retiree", "رفاه هر بازنشسته"),
        fund_assets=("Fund's assets", "دارایی صندوق"),
        fund_liabilities=("Fund's liabilities", "تعهدات صندوق"),
        contributions=("Contributions", "حق بیمه‌های دریافتی"),
        pensions=("Pensions", "مستمری‌های پرداختی"),
        capital=("Capital", "سرمایه"),
        investment=("Investment", "سرمایه‌گذاری"),
        wage=("Real wage", "دستمزد حقیقی"),
        labour=("Effective labour", "نیروی کار مؤثر"),
        worker_hours=("Workers' hours", "ساعات کار شاغلان"),
        money=("Real money", "مانده حقیقی پول"),
        worker_rights=("Workers' pension rights", "حقوق انباشته شاغلان"),
        retiree_rights=("Retirees' pension rights", "حقوق انباشته بازنشستگان"),
        worker_time_value=("Value of a worker's time", "ثروت انسانی شاغل"),
        retiree_time_value=("Value of a retiree's time", "ثروت انسانی بازنشسته"),
        discounted_cost=("Discounted costs of a firm that resets", "هزینه‌های تنزیل‌شده بنگاه"),
        discounted_sales=("Discounted sales of a firm that resets", "فروش تنزیل‌شده بنگاه"),
    )
    | quantities(
        STOCK,
        retiree_hours=("Retirees' hours, per worker", "ساعات کار بازنشستگان، به ازای هر شاغل"),
        worker_saving=("Workers' wealth before some retire", "ثروت شاغلان پیش از بازنشستگی"),
        worker_assets=("Workers' assets", "دارایی شاغلان"),
        retiree_assets=("Retirees' assets", "دارایی بازنشستگان"),
        fund_closing_assets=("Fund's assets, end of period", "دارایی صندوق در پایان دوره"),
        profits=("Profits and seigniorage", "سود و حق‌الضرب"),
    )
    | quantities(
        RATE,
        inflation=("Inflation", "تورم"),
        contribution_rate=("Contribution rate", "نرخ حق بیمه"),
        funding_ratio=("Fund's assets over its liabilities", "نسبت دارایی به تعهدات صندوق"),
        worker_consumption_share=("Workers' consumption over output", "سهم مصرف شاغلان از تولید"),
        retiree_consumption_share=("Retirees' consumption over output", "سهم مصرف بازنشستگان از تولید"),
        rental_rate=("Rental rate of capital", "نرخ اجاره سرمایه"),
        money_cost=("Cost of holding money", "هزینه نگهداری پول"),
        walras_gap=("Gap in the goods market, over output", "شکاف بازار کالا نسبت به تولید"),
    )
)
