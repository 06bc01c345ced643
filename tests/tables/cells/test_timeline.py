"""Each list is written in the order of the calendar, with | between its names."""

import datetime
import random

import pytest
from sectorplan.tables.cells.timeline import timeline

SETTLED = """
Jan|Feb|Mar|Apr
JANUARY|february|Sept.|Oct
Januar|März|Mai|Okt|Dez
janv.|févr.|août|déc.
enero|abril|agosto|diciembre
Январь|Май|Август
Nov 2026|Dec 2026|January 2027|Sept 2027
Nov-26|Dec-26|Jan-27
Nov26|Dec26|Jan27|Nov27
Dec '26|Jan '27
2026 Dec|2027 Apr|2027 Aug
26-Dec|27-Jan|27-Feb
Nov-18|Dec-18|Jan-19
Dec-99|Jan-00|Feb-00
11/2026|1/2027|10/2027
12/26|01/27|02/27
2026-12|2027-2|2027-10
2026.12|2027.2|2027.10
2026M12|2027M2|2027M10
M12 2026|M1 2027
202612|202701
122026|012027
1226|0127
2026年12月|2027年2月|2027年10月
Jan 2027 (actual)|Feb 2027 (budget)
Jan-Mar 2027|Apr-Jun 2027|Jan-Mar 2028
Q1|Q2|Q3
Q4 2027|Q1 2028
Q4-27|Q1-28
Q4'27|Q1'28
4Q27|1Q28
4Q2027|1Q2028
27Q4|28Q1
2027Q4|2028-Q1
Q4 FY27|Q1 FY28
FY27 Q4|FY28 Q1
Q4 2027/28|Q1 2028/29
Qtr 4 2027|Quarter 1, 2028
4th quarter 2027|1st quarter 2028
First quarter|Second quarter|Third quarter|Fourth quarter
4. Quartal 2027|1. Quartal 2028
T4 2027|T1 2028
III кв. 2027|IV кв. 2027|I кв. 2028
H2 2027|H1 2028
2H27|1H28
S2 2027|S1 2028
first half 2027|second half 2027|first half 2028
W9|W10|W11
W52 2027|W1 2028|W10 2028
2026-W53|2027-W01
Week 52, 2027|Week 1, 2028
KW 52/2027|KW 01/2028
CW52-27|CW01-28
wk52 27|wk1 28
2027-01-25/2027-01-31|2027-02-01/2027-02-07
w/c 25 Jan 2027|w/c 1 Feb 2027
25-Jan|01-Feb|08-Feb
Jan 4|Jan 11|Feb 1
Mon|Tue|Wed|Thu
31.12.2026|01.02.2027|02.02.2027
25.01.|01.02.
12/31/2026|1/2/2027|2/1/2027
31/12/26|02/01/27|01/02/27
30/06/27|31/12/27|30/06/28
31122026|01022027
20261231|20270102
1st March 2027|2nd April 2027|1st January 2028
Friday, April 2, 2027|Monday, August 2, 2027
2027-01-01 06:00:00|2027-01-01 14:00:00|2027-01-02
2027-01-01T23:00:00+02:00|2027-01-01T22:00:00+00:00
1/13/2027 9:00 AM|1/13/2027 1:00 PM
Feb 2027|Mar 2027|Q2 2027|H2 2027|2028
2026A|2027E|2028F
FY99|FY00|FY01
2027/28|2028/29
2025-2029|2030-2034
-1|0|1|2|10
0.5|1|1.5|10
P1|P2|P10
t0|t1|t10
Year 9|Year 10|Year 70
Q4 Y1|Q1 Y2
Phase I|Phase IV|Phase IX
1 Winter|2 Spring|10 Autumn
Q1 Actual|Q2 Forecast
P1_peak|P2_low|P10_base
Phase 1 build|Phase 2 run
Day 1 Shift 1|Day 1 Shift 2|Day 2 Shift 1|Day 10 Shift 1
T-1|T|T+1|T+10
Y-2|Y-1|Y0|Y1
P-1|P-2|P-10
A|B|C
Period A|Period B
2027a|2027b
1-5|6-10|11-15|16-20
01_Nov|02_Dec|03_Jan
M01 Apr|M02 May|M10 Jan
P1 Dec|P2 Jan|P14 Jan
"""
UNSETTLED = """
Spring|Summer|Autumn
peak|off-peak
now|2030
Summer 2027|Winter 2027
Peak 1|Low 2
01/04/2027|02/01/2027
Apr FY27|Jan FY27
Q1 2027|Feb 2027
Q1 2027|2027-Q1
Nov-Jan 2027|Feb-Apr 2027
Week 52|Month 1
1-2|2-1
Q1 next year|Q2 this year
H|L
P1 low|P1 peak
"""


@pytest.mark.parametrize("line", SETTLED.strip().splitlines())
def test_usual_spellings_are_put_in_calendar_order(line):
    names = line.split("|")
    assert timeline(names[::-1], {}).order == timeline(sorted(names), {}).order == names


@pytest.mark.parametrize("line", UNSETTLED.strip().splitlines())
def test_other_names_get_no_order(line):
    assert timeline(line.split("|"), {}) is None


FORMS = {
    "day_first": ["%d/%m/%Y", "%d/%m/%y", "%d-%m-%y", "%d.%m.%Y", "%d %b %y", "%d%m%Y", "%d-%b-%y"],
    "month_first": ["%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y", "%m.%d.%Y", "%b %d, %y", "%B %d %Y", "%G-W%V"],
}


@pytest.mark.parametrize(("order", "form"), [(order, form) for order in FORMS for form in FORMS[order]])
def test_random_dates_follow_the_setting_and_are_never_misplaced_without_it(order, form):
    chance = random.Random(form)
    for _ in range(40):
        weeks = sorted(chance.sample(range(chance.choice([8, 60, 200])), 4))
        start = datetime.date(2026, 1, 1) + datetime.timedelta(chance.randrange(2000))
        names = [f"{start + datetime.timedelta(weeks=week):{form}}" for week in weeks]
        assert timeline(sorted(names), dict.fromkeys(names, order)).order == names
        if form != "%m.%d.%Y":  # Points mean day first, unless the setting says otherwise.
            found = timeline(sorted(names), {})
            assert found is None or found.order == names
