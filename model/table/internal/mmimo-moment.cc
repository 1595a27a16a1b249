// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-moment.h"

#include "mmimo-fields.h"

#include <algorithm>
#include <cstdlib>

namespace ns3::mmimo
{
namespace
{

/// The number of a name, counting from 1, that starts with a word of three letters or more.
template <size_t COUNT>
int
FindName(std::string_view word, const std::array<std::string_view, COUNT>& names)
{
    const std::string lower = fields::ToLower(word);
    for (size_t i = 0; i < COUNT && lower.size() >= 3; ++i)
    {
        if (names.at(i).substr(0, lower.size()) == lower)
        {
            return static_cast<int>(i) + 1;
        }
    }
    return 0;
}

/// Takes text apart from the front. A copy serves to go back.
class Cursor
{
  public:
    explicit Cursor(std::string_view text)
        : m_text(text)
    {
    }

    bool IsAtEnd() const
    {
        return m_text.empty();
    }

    /// Takes the next character if it is one of these, and gives it, or else 0.
    char Take(std::string_view any)
    {
        const char next =
            IsAtEnd() || any.find(m_text[0]) == std::string_view::npos ? '\0' : m_text[0];
        m_text.remove_prefix(next == 0 ? 0 : 1);
        return next;
    }

    /// Takes blanks, and any of these marks among them.
    void SkipGap(std::string_view marks = "")
    {
        do
        {
            m_text = fields::Trim(m_text);
        } while (Take(marks) != 0);
    }

    size_t CountDigits() const
    {
        return std::find_if_not(m_text.begin(), m_text.end(), fields::IsDigit) - m_text.begin();
    }

    /// Takes so many digits, which must be there.
    int TakeDigits(size_t count)
    {
        int number = 0;
        for (const char digit : m_text.substr(0, count))
        {
            number = 10 * number + (digit - '0');
        }
        m_text.remove_prefix(count);
        return number;
    }

    /// Takes a whole number that has from least to most digits, or gives -1.
    int TakeNumber(size_t least, size_t most)
    {
        const size_t count = CountDigits();
        return count >= least && count <= most ? TakeDigits(count) : -1;
    }

    std::string_view TakeWord()
    {
        const auto end = std::find_if_not(m_text.begin(), m_text.end(), fields::IsLetter);
        const std::string_view word = m_text.substr(0, end - m_text.begin());
        m_text.remove_prefix(word.size());
        return word;
    }

  private:
    std::string_view m_text;
};

int
WidenYear(int year)
{
    return year >= 100 ? year : year + (year < 69 ? 2000 : 1900); // as POSIX has it
}

/// The year that ends a date with a month's name, or 0 if a clock or nothing comes next.
int
TakeLastYear(Cursor& at)
{
    Cursor ahead = at;
    ahead.SkipGap(",-/.");
    const size_t digits = ahead.CountDigits();
    const int year = digits == 2 || digits == 4 ? ahead.TakeDigits(digits) : -1;
    Cursor after = ahead;
    after.SkipGap();
    if (year < 0 || (digits == 2 && after.Take(":aApP") != 0))
    {
        return 0;
    }
    at = ahead;
    return WidenYear(year);
}

/// 28-Mar-21, 28 March 2021, Mar 28, or 2021-Mar-28.
bool
TakeNamedDate(Cursor& at, Moment& moment)
{
    const bool yearFirst = at.CountDigits() == 4;
    const int before = at.TakeNumber(1, 4);
    at.SkipGap("-/.");
    const int month = ParseMonth(at.TakeWord());
    int day = before;
    if (before < 0 || yearFirst)
    {
        at.SkipGap("-/.");
        day = at.TakeNumber(1, 2);
    }
    moment.spelling = Moment::Spelling::FIXED;
    moment.parts = {yearFirst ? before : TakeLastYear(at), month, day};
    return month > 0 && day > 0;
}

/// 20210328, 2021-03-28, 28/03/21, 28.03. or 03/28.
bool
TakeNumberedDate(Cursor& at, Moment& moment)
{
    const size_t digits = at.CountDigits();
    moment.spelling = digits >= 4 ? Moment::Spelling::FIXED : Moment::Spelling::OPEN;
    if (digits == 8 || digits == 10 || digits == 12 || digits == 14)
    {
        moment.parts = {at.TakeDigits(4), at.TakeDigits(2), at.TakeDigits(2)};
        return moment.parts[0] >= 1950 && moment.parts[0] < 2100;
    }
    const int first = digits == 3 ? -1 : at.TakeNumber(1, 4);
    const char mark = at.Take("-/.");
    const int second = at.TakeNumber(1, 2);
    const bool marked = at.Take({&mark, 1}) != 0;
    const int third = marked ? at.TakeNumber(1, digits == 4 ? 2 : 4) : -1;
    moment.parts = {first, second, third};
    moment.dotted = mark == '.';
    // With no year and no last dot, 28.03 is a number.
    return first >= 0 && second >= 0 && (third >= 0 || (digits < 4 && marked == moment.dotted));
}

/// 6:10, 06:10:00.5, 6 pm and 6:10 P.M., or after a date 0610 and 061000.
std::optional<double>
TakeClock(Cursor& at, bool afterDate)
{
    const size_t digits = at.CountDigits();
    const bool packed = afterDate && (digits == 4 || digits == 6);
    int hour = packed ? at.TakeDigits(2) : at.TakeNumber(1, 2);
    const bool hasMinute = packed || at.Take(":") != 0;
    const int minute = packed ? at.TakeDigits(2) : (hasMinute ? at.TakeNumber(2, 2) : 0);
    const bool hasSecond = packed ? digits == 6 : hasMinute && at.Take(":") != 0;
    double second = hasSecond ? at.TakeNumber(2, 2) : 0;
    if (hasSecond && second >= 0 && at.Take(".") != 0)
    {
        double place = 1;
        for (size_t left = at.CountDigits(); left > 0; --left)
        {
            place /= 10;
            second += place * at.TakeDigits(1);
        }
    }

    Cursor ahead = at;
    ahead.SkipGap();
    const char half = ahead.Take("aApP");
    ahead.Take(".");
    const bool twelve = half != 0 && ahead.Take("mM") != 0;
    if (twelve)
    {
        ahead.Take(".");
        at = ahead;
        hour = hour < 0 || hour > 12 ? -1 : hour % 12 + (half == 'p' || half == 'P' ? 12 : 0);
    }
    const double clockS = 3600.0 * hour + 60.0 * minute + second;
    const bool valid = hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second < 60;
    return valid && clockS <= DAY_S && (hasMinute || twelve || afterDate) ? std::optional(clockS)
                                                                          : std::nullopt;
}

/// Z, +01:00, -0500, UTC+1 or CEST. Only the difference within a pair such as CET and CEST matters.
std::optional<int>
TakeOffset(Cursor& at)
{
    constexpr std::array<std::pair<std::string_view, int>, 19> zones{{{"", 0},
                                                                      {"z", 0},
                                                                      {"utc", 0},
                                                                      {"gmt", 0},
                                                                      {"bst", 1},
                                                                      {"wet", 0},
                                                                      {"west", 1},
                                                                      {"cet", 1},
                                                                      {"cest", 2},
                                                                      {"eet", 2},
                                                                      {"eest", 3},
                                                                      {"est", -5},
                                                                      {"edt", -4},
                                                                      {"cst", -6},
                                                                      {"cdt", -5},
                                                                      {"mst", -7},
                                                                      {"mdt", -6},
                                                                      {"pst", -8},
                                                                      {"pdt", -7}}};
    const std::string word = fields::ToLower(at.TakeWord());
    const auto* const zone = std::find_if(zones.data(),
                                          zones.data() + zones.size(),
                                          [&](const auto& known) { return known.first == word; });
    const char sign = at.Take("+-");
    if (zone == zones.data() + zones.size() || (sign == 0 && word.empty()))
    {
        return std::nullopt;
    }
    if (sign == 0)
    {
        return 3600 * zone->second;
    }
    const bool packed = at.CountDigits() == 4;
    const int hours = packed ? at.TakeDigits(2) : at.TakeNumber(1, 2);
    const int minutes = packed || at.Take(":") != 0 ? at.TakeNumber(2, 2) : 0;
    if (hours < 0 || hours > 14 || minutes < 0 || minutes >= 60)
    {
        return std::nullopt;
    }
    return (sign == '-' ? -60 : 60) * (60 * hours + minutes);
}

/// Adds the clock and the offset that the rest of the text must be.
std::optional<Moment>
Finish(Cursor at, Moment moment)
{
    const bool dated = moment.spelling != Moment::Spelling::NO_DATE;
    if (!dated || !at.IsAtEnd())
    {
        at.SkipGap(dated ? ",T:_" : "");
        moment.clockS = TakeClock(at, dated);
        if (!moment.clockS)
        {
            return std::nullopt;
        }
        at.SkipGap();
    }
    if (!at.IsAtEnd())
    {
        moment.offsetS = TakeOffset(at);
        if (!moment.offsetS || !at.IsAtEnd())
        {
            return std::nullopt;
        }
    }
    return moment;
}

} // namespace

bool
Date::IsValid() const
{
    const int known = year == 0 ? 2000 : year;
    return (year == 0 || year >= 1000) && month >= 1 && month <= 12 && day >= 1 &&
           (day <= 28 || Date{known, month, day}.CountDays() <
                             Date{known + month / 12, month % 12 + 1, 1}.CountDays());
}

int64_t
Date::CountDays() const
{
    constexpr std::array<int, 12> before{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    const auto leapDays = [](int upTo) { return upTo / 4 - upTo / 100 + upTo / 400; };
    return int64_t{365} * (year - 1970) + leapDays(month > 2 ? year : year - 1) - leapDays(1969) +
           before.at(month - 1) + day - 1;
}

std::optional<Date>
Moment::GetDate(DateOrder order) const
{
    const auto [first, second, third] = parts;
    const int lastYear = third < 0 ? 0 : WidenYear(third);
    Date date{first, second, third};
    if (spelling == Spelling::NO_DATE)
    {
        date = {0, 1, 1};
    }
    else if (spelling == Spelling::OPEN)
    {
        date = order == DateOrder::DMY   ? Date{lastYear, second, first}
               : order == DateOrder::MDY ? Date{lastYear, first, second}
                                         : Date{WidenYear(first), second, third};
    }
    return date.IsValid() ? std::optional(date) : std::nullopt;
}

std::optional<Moment>
ParseMoment(std::string_view text)
{
    constexpr std::array<std::string_view, 7>
        weekdays{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
    Cursor start(text);
    if (Cursor ahead = start; FindName(ahead.TakeWord(), weekdays) > 0)
    {
        ahead.SkipGap(",.");
        start = ahead;
    }
    for (const auto takeDate : {TakeNumberedDate, TakeNamedDate})
    {
        Cursor at = start;
        Moment moment;
        if (takeDate(at, moment))
        {
            return Finish(at, moment);
        }
    }
    return Finish(start, {});
}

int
ParseMonth(std::string_view word)
{
    constexpr std::array<std::string_view, 12> months{"january",
                                                      "february",
                                                      "march",
                                                      "april",
                                                      "may",
                                                      "june",
                                                      "july",
                                                      "august",
                                                      "september",
                                                      "october",
                                                      "november",
                                                      "december"};
    return FindName(word, months);
}

} // namespace ns3::mmimo
