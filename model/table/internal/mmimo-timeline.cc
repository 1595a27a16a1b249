// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-timeline.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace ns3::mmimo
{
namespace
{

constexpr double HOUR_S = 3600;
constexpr int COMMON_YEAR = 2001;
constexpr int LEAP_YEAR = 2004;

double
ToSeconds(const Date& date, int year, const Moment& moment)
{
    return DAY_S * static_cast<double>(Date{year, date.month, date.day}.CountDays()) +
           moment.clockS.value_or(0);
}

/// Whether Europe, the Americas or Oceania may change their clocks at such an hour of such a day.
bool
MayChangeClocks(const Date& date, double clockS)
{
    const int day = 100 * date.month + date.day;
    const bool season = (day >= 308 && day <= 407) || (day >= 924 && day <= 1107);
    const bool sunday = date.year != 0 && (date.CountDays() - 3) % 7 == 0;
    return season && sunday && clockS >= HOUR_S && clockS < 5 * HOUR_S;
}

/// The rows' times if their dates are in one order.
class Reading
{
  public:
    Reading(const std::vector<Moment>& moments, DateOrder order)
        : m_moments(moments),
          m_order(order)
    {
        for (const Moment& moment : moments)
        {
            const std::optional<Date> date = moment.GetDate(order);
            if (!date)
            {
                m_faultyRow = m_dates.size();
                m_fault = "there is no such date";
                return;
            }
            m_dates.push_back(*date);
        }
        CountSeconds();
        FollowClockChanges();
        const auto back = std::is_sorted_until(m_trueS.begin(), m_trueS.end());
        m_faultyRow = back - m_trueS.begin();
        m_fault = back == m_trueS.end() ? "" : "time goes back";
    }

    /// The rows before the first that is faulty.
    size_t CountSoundRows() const
    {
        return m_faultyRow;
    }

    const std::string& GetFault() const
    {
        return m_fault;
    }

    /// The rows at which the clock went forward or back by an hour.
    const std::vector<size_t>& GetClockChanges() const
    {
        return m_clockChanges;
    }

    /// Whether each row follows the one before within a day.
    bool IsUnbroken() const
    {
        return std::adjacent_find(m_trueS.begin(), m_trueS.end(), [](double a, double b) {
                   return b - a >= DAY_S;
               }) == m_trueS.end();
    }

    /// What the file's clock shows at a sound row, spelt as a Start may be.
    std::string Show(size_t row) const
    {
        const Date& date = m_dates[row];
        std::ostringstream text;
        const auto put = [&](const char* before, int part) {
            text << before << std::setfill('0') << std::setw(2) << part;
        };
        const bool dated = m_moments[row].spelling != Moment::Spelling::NO_DATE;
        if (dated && date.year != 0)
        {
            put("", date.year);
            put("-", date.month);
            put("-", date.day);
        }
        else if (dated)
        {
            constexpr std::string_view MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";
            text << MONTHS.substr(3 * static_cast<size_t>(date.month - 1), 3) << ' ' << date.day;
        }
        const auto clockS = static_cast<int>(m_moments[row].clockS.value_or(0));
        put(dated ? " " : "", clockS / 3600);
        put(":", clockS / 60 % 60);
        if (clockS % 60 != 0)
        {
            put(":", clockS % 60);
        }
        return text.str();
    }

    /// The seconds from the start to each row. Nothing if the start is outside the rows.
    std::optional<std::vector<double>> CountFrom(const std::optional<Moment>& start) const
    {
        const std::optional<double> startS = start ? Locate(*start) : m_trueS.front();
        if (!startS)
        {
            return std::nullopt;
        }
        std::vector<double> timesS = m_trueS;
        for (double& timeS : timesS)
        {
            timeS -= *startS;
        }
        return timesS;
    }

  private:
    /// Whether a row in another year than the one before goes on from it within a day of the year.
    bool IsSeam(size_t row) const
    {
        const auto stepS = [&](int before, int after) {
            return ToSeconds(m_dates[row], after, m_moments[row]) -
                   ToSeconds(m_dates[row - 1], before, m_moments[row - 1]);
        };
        const int newYear = m_dates[row].month < m_dates[row - 1].month ? 1 : 0;
        if (m_dates[row].year == m_dates[row - 1].year + newYear)
        {
            return false;
        }
        const auto isShort = [&](int year) {
            return stepS(year, year + newYear) > 0 && stepS(year, year + newYear) <= DAY_S;
        };
        return isShort(COMMON_YEAR) || isShort(LEAP_YEAR);
    }

    /// A typical year, or one with no number, is laid into a year that is leap if its rows are.
    void CountSeconds()
    {
        bool leap = false;
        for (size_t row = 0; row < m_dates.size(); ++row)
        {
            m_typical = m_typical || m_dates[row].year == 0 || (row > 0 && IsSeam(row));
            leap = leap || (m_dates[row].month == 2 && m_dates[row].day == 29);
        }
        const bool dated = m_moments.front().spelling != Moment::Spelling::NO_DATE;
        int year = (leap ? LEAP_YEAR : COMMON_YEAR) - (m_dates.front().month > 2 ? 1 : 0);
        m_firstYear = m_typical ? year : m_dates.front().year;
        double midnightsS = 0;
        for (size_t row = 0; row < m_dates.size(); ++row)
        {
            const Moment& moment = m_moments[row];
            if (row > 0)
            {
                year += m_dates[row - 1].month == 12 && m_dates[row].month == 1 ? 1 : 0;
                const double backS =
                    m_moments[row - 1].clockS.value_or(0) - moment.clockS.value_or(0);
                midnightsS += !dated && backS > DAY_S / 2 ? DAY_S : 0;
            }
            m_wallS.push_back(
                ToSeconds(m_dates[row], m_typical ? year : m_dates[row].year, moment) + midnightsS);
            m_trueS.push_back(m_wallS.back() - moment.offsetS.value_or(0));
        }
    }

    /// With no offsets, a change shows as one step that is an hour off the steps on both sides.
    void FollowClockChanges()
    {
        const size_t rows = m_wallS.size();
        if (m_moments.front().offsetS || m_typical || rows < 3)
        {
            return;
        }
        const auto stepS = [&](size_t row) { return m_wallS[row] - m_wallS[row - 1]; };
        double aheadS = 0;
        for (size_t row = 1; row < rows; ++row)
        {
            const double usualS = stepS(row > 1 ? row - 1 : row + 1);
            const double jumpS = stepS(row) - usualS;
            if (std::abs(jumpS) == HOUR_S && usualS > 0 && usualS <= HOUR_S &&
                (row + 1 == rows || stepS(row + 1) == usualS) &&
                MayChangeClocks(m_dates[row], m_moments[row].clockS.value_or(0)))
            {
                aheadS += jumpS;
                m_clockChanges.push_back(row);
            }
            m_trueS[row] -= aheadS;
        }
    }

    /// The first true time at which the file's clock shows the start.
    std::optional<double> Locate(const Moment& start) const
    {
        const bool dated = start.spelling != Moment::Spelling::NO_DATE;
        const std::optional<Date> date = dated ? start.GetDate(m_order) : m_dates.front();
        if (!date)
        {
            return std::nullopt;
        }
        const std::vector<double>& shownS = start.offsetS ? m_trueS : m_wallS;
        // What the start leaves out is that of the first row, or the next.
        const bool exact = dated && !m_typical && date->year != 0;
        for (int later = 0; later <= (exact ? 0 : 1); ++later)
        {
            const int year = exact ? date->year : m_firstYear + (dated ? later : 0);
            const double wantedS = ToSeconds(*date, year, start) + (dated ? 0 : later * DAY_S) -
                                   start.offsetS.value_or(0);
            for (size_t row = 0; row < shownS.size(); ++row)
            {
                const double intoS = wantedS - shownS[row];
                if (intoS == 0 || (intoS > 0 && row + 1 < shownS.size() &&
                                   intoS < m_trueS[row + 1] - m_trueS[row]))
                {
                    return m_trueS[row] + intoS;
                }
            }
        }
        return std::nullopt;
    }

    const std::vector<Moment>& m_moments;
    DateOrder m_order;
    std::vector<Date> m_dates;
    std::vector<double> m_wallS; ///< as the file's clock shows them
    std::vector<double> m_trueS; ///< on a clock that never jumps
    bool m_typical{false};
    int m_firstYear{0};
    std::vector<size_t> m_clockChanges;
    size_t m_faultyRow{0};
    std::string m_fault;
};

void
RequireAlike(const Sheet& sheet, const std::vector<Moment>& moments)
{
    const auto isDated = [](const Moment& moment) {
        return moment.spelling != Moment::Spelling::NO_DATE;
    };
    for (size_t row = 1; row < moments.size(); ++row)
    {
        const bool date = isDated(moments[row]) != isDated(moments[0]);
        if (date || moments[row].offsetS.has_value() != moments[0].offsetS.has_value())
        {
            sheet.RefuseLine(sheet.rows[row].line,
                             "only one of this row and line ",
                             sheet.rows[0].line,
                             " has ",
                             date ? "a date" : "an offset from UTC");
        }
    }
}

std::optional<Moment>
ParseStart(const Sheet& sheet, const Moment& first, const std::string& text)
{
    if (text.empty())
    {
        return std::nullopt;
    }
    const std::optional<Moment> start = ParseMoment(text);
    if (!start)
    {
        Refuse("Start is ",
               fields::Quote(text),
               ", but must be a date and time such as 2021-06-21T06:00");
    }
    if (start->offsetS && !first.offsetS)
    {
        Refuse(sheet.path, ": its times have no offset from UTC, so Start must have none");
    }
    if (start->spelling != Moment::Spelling::NO_DATE && first.spelling == Moment::Spelling::NO_DATE)
    {
        Refuse(sheet.path, ": its times have no date, so Start must have none");
    }
    return start;
}

/// The orders that the spelling of the dates allows.
std::vector<DateOrder>
ListOrders(const std::vector<Moment>& moments, const std::optional<Moment>& start)
{
    const auto isOpen = [](const Moment& moment) {
        return moment.spelling == Moment::Spelling::OPEN;
    };
    const auto found = std::find_if(moments.begin(), moments.end(), isOpen);
    const Moment open = found != moments.end() ? *found : start.value_or(Moment{});
    if (!isOpen(open) || open.dotted)
    {
        return {DateOrder::DMY};
    }
    return {DateOrder::DMY, DateOrder::MDY, DateOrder::YMD};
}

} // namespace

Timeline
MakeTimeline(const Sheet& sheet, const std::vector<Moment>& moments, const DateSettings& settings)
{
    RequireAlike(sheet, moments);
    const std::optional<Moment> start = ParseStart(sheet, moments.front(), settings.start);
    std::vector<Reading> readings;
    for (const DateOrder order :
         settings.order ? std::vector{*settings.order} : ListOrders(moments, start))
    {
        readings.emplace_back(moments, order);
    }
    const Reading& best =
        *std::max_element(readings.begin(), readings.end(), [](const Reading& a, const Reading& b) {
            return a.CountSoundRows() < b.CountSoundRows();
        });
    if (!best.GetFault().empty())
    {
        const Sheet::Row& row = sheet.rows[best.CountSoundRows()];
        sheet.RefuseLine(row.line,
                         best.GetFault(),
                         settings.order ? " in this DateOrder" : "",
                         ", at ",
                         fields::List(row.fields));
    }

    // A wrong order makes a month or a year of each midnight, so an unbroken reading is the one.
    const auto isUnbroken = [](const Reading& reading) {
        return reading.GetFault().empty() && reading.IsUnbroken();
    };
    const bool anyUnbroken = std::any_of(readings.begin(), readings.end(), isUnbroken);
    std::optional<Timeline> timeline;
    for (const Reading& reading : readings)
    {
        const bool possible = anyUnbroken ? isUnbroken(reading) : reading.GetFault().empty();
        std::optional<std::vector<double>> timesS =
            possible ? reading.CountFrom(start) : std::nullopt;
        if (timesS && timeline && *timesS != timeline->timesS)
        {
            sheet.RefuseLine(
                sheet.rows[0].line,
                "the order of day and month is open, at ",
                fields::List(sheet.rows[0].fields),
                "; set DateOrder to dmy, mdy or ymd, or Start to a date with its year first");
        }
        if (timesS && !timeline)
        {
            timeline = Timeline{std::move(*timesS), {}};
            for (const size_t row : reading.GetClockChanges())
            {
                timeline->notes.push_back("the jump of one hour at line " +
                                          std::to_string(sheet.rows[row].line) +
                                          " is taken for a change of summer time");
            }
        }
    }
    if (!timeline)
    {
        const Reading& shown =
            anyUnbroken ? *std::find_if(readings.begin(), readings.end(), isUnbroken) : best;
        Refuse(sheet.path,
               ": Start is ",
               fields::Quote(settings.start),
               ", but the file's clock never shows that: it runs from ",
               shown.Show(0),
               " to ",
               shown.Show(moments.size() - 1));
    }
    return std::move(*timeline);
}

} // namespace ns3::mmimo
