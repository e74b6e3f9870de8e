"""The life-cycle economy's results."""

from tarazu.measures import INDEX, LEVEL, PERIODS, RATE, RELATIVE_GAIN, STOCK, quantities

QUANTITIES = (
    quantities(
        LEVEL,
        capital=("Capital", "سرمایه"),
        labour=("Effective labour", "نیروی کار مؤثر"),
        output=("Output", "تولید"),
        output_per_head=("Output per head", "تولید سرانه"),
        total_consumption=("Total consumption", "مصرف کل"),
        capital_per_effective_worker=("Capital per effective worker", "سرمایه سرانه مؤثر"),
        wage=("Wage", "دستمزد"),
        mean_hours=("Mean hours of those of working age", "میانگین ساعات کار در سن کار"),
        pension=("Pay-as-you-go pension per retiree", "مستمری سرانه نظام توازن هزینه و درآمد"),
        consumption=("Consumption", "مصرف"),
    )
    | quantities(
        RATE,
        interest_rate=("Interest rate", "نرخ بهره"),
        income_tax=("Income tax rate", "نرخ مالیات بر درآمد"),
        contribution_rate=("Contribution rate", "نرخ حق بیمه"),
        replacement_rate=("Replacement rate that contributions pay for", "نرخ جایگزینی قابل تأمین با حق بیمه"),
        dependency_ratio=("Retirees per person of working age", "نسبت بازنشستگان به افراد در سن کار"),
        hours=("Hours, as a share of time", "ساعات کار، نسبت به کل زمان"),
        walras_gap=("Gap in the goods market, over output", "شکاف بازار کالا نسبت به تولید"),
        pension_gap=("Gap in the pension budget, over output", "شکاف بودجه بازنشستگی نسبت به تولید"),
    )
    | quantities(
        STOCK,
        debt=("Public debt", "بدهی دولت"),
        debt_issued=("Debt issued for the next period", "بدهی منتشرشده برای دوره بعد"),
        transfer=("Transfer per head", "پرداخت انتقالی سرانه"),
        legacy_cost=("Cost of earlier pension rights", "هزینه تعهدات گذشته"),
        assets=("Assets, with the pension account", "دارایی، با احتساب حساب بازنشستگی"),
        account=("Pension account", "حساب بازنشستگی"),
        closing_assets=("Assets at the end of the period", "دارایی پایان دوره"),
        pension_received=("Pension from the state", "مستمری دریافتی"),
    )
    | quantities(RELATIVE_GAIN, welfare_gain=("Gain, as a share of consumption", "سود رفاهی، معادل سهمی از مصرف"))
    | quantities(
        INDEX,
        productivity_level=("Productivity, over its old trend", "بهره‌وری، نسبت به روند پیشین"),
        trend_level=(
            "What a total is multiplied by, to give its growing level",
            "ضریب تبدیل مقادیر کل به سطوح رشدیابنده",
        ),
    )
    | quantities(PERIODS, working_years=("Periods of work", "تعداد دوره‌های کار"))
)
