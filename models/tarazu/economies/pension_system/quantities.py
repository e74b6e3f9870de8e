"""The pension system's results."""

from tarazu.measures import COUNT, LEVEL, NUMBER, RATE, RELATIVE_GAIN, STOCK, YEARS, quantities

QUANTITIES = (
    quantities(
        RATE,
        pension_deficit=("Pension deficit, as a share of output", "کسری بازنشستگی، نسبت به تولید"),
        pension_spending=("Pension spending, as a share of output", "مخارج مستمری، نسبت به تولید"),
        pension_contributions=("Contributions, as a share of output", "حق بیمه دریافتی، نسبت به تولید"),
        basic_spending=("Basic pensions, as a share of output", "مخارج مستمری پایه، نسبت به تولید"),
        dependency_ratio=("Retirees per worker", "نسبت بازنشستگان به شاغلان"),
        consumption_tax=("Consumption tax rate", "نرخ مالیات بر مصرف"),
        interest_rate=("Interest rate", "نرخ بهره"),
        replacement_rate=("New pensions, over last year's insured earnings", "نرخ جایگزینی مستمری‌های جدید"),
        accrued_rights=("Rights accrued to date, as a share of output", "ارزش فعلی حقوق انباشته، نسبت به تولید"),
        balancing_rise=("Rise in the contribution rate that balances 75 years", "افزایش نرخ حق بیمه برای تراز 75 ساله"),
        entitlement=("Pension earned, as a share of reference earnings", "مستمری کسب‌شده، نسبت به دستمزد مبنا"),
        works=("Share at work", "سهم شاغلان"),
        survival=("Share that lives to the next year", "نرخ بقا تا سال بعد"),
        walras_gap=("Gap in the goods market, over output", "شکاف بازار کالا نسبت به تولید"),
    )
    | quantities(
        LEVEL,
        output_per_head=("Output per adult", "تولید سرانه بزرگسالان"),
        output=("Output", "تولید"),
        capital=("Capital", "سرمایه"),
        labour=("Effective labour", "نیروی کار مؤثر"),
        total_consumption=("Total consumption", "مصرف کل"),
        wage=("Wage", "دستمزد"),
        mean_earnings=("Mean earnings of workers", "میانگین دستمزد شاغلان"),
        consumption=("Consumption", "مصرف"),
        hours=("Hours of someone at work", "ساعات کار هر شاغل"),
        reference_earnings=("Reference earnings", "دستمزد مبنای مستمری"),
        pension=("Pension", "مستمری"),
    )
    | quantities(NUMBER, capital_output_ratio=("Capital over output", "نسبت سرمایه به تولید"))
    | quantities(
        STOCK,
        total_assets=("Households' assets", "دارایی خانوارها"),
        debt_issued=("Debt issued for the next year", "بدهی منتشرشده برای سال بعد"),
        closing_assets=("Assets at the end of the year", "دارایی پایان سال"),
    )
    | quantities(YEARS, reserves_run_out=("Year in which the reserves run out", "سال پایان یافتن ذخایر"))
    | quantities(COUNT, population=("Population", "جمعیت"))
    | quantities(RELATIVE_GAIN, welfare_gain=("Gain, as a share of consumption", "سود رفاهی، معادل سهمی از مصرف"))
)
