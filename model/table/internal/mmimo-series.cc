// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-series.h"

#include "mmimo-header.h"

#include <algorithm>

namespace ns3::mmimo
{
namespace
{

using fields::Fields;

const std::string&
GetFirst(const Fields& row)
{
    return *std::find_if(row.begin(), row.end(), [](const std::string& field) {
        return !field.empty();
    });
}

bool
IsTotal(const Fields& row)
{
    const std::string& first = GetFirst(row);
    return fields::IsLetter(first[0]) && Label::Parse(first).HasWord({"total",
                                                                      "totals",
                                                                      "subtotal",
                                                                      "sum",
                                                                      "summe",
                                                                      "gesamt",
                                                                      "totale",
                                                                      "annual",
                                                                      "average",
                                                                      "mean"});
}

bool
IsData(const Fields& row)
{
    return fields::IsData(row) || (fields::CountNumbers(row) > 0 && fields::CountValues(row) >= 2);
}

/// Whether a row below the data is prose. A row that is cut off, or a failed formula, is not.
bool
IsLegend(const Fields& row)
{
    const std::string& first = GetFirst(row);
    if (fields::CountValues(row) == 0)
    {
        return !fields::IsDigit(first[0]) && first[0] != '#';
    }
    // A credit such as "Copyright the Solar Institute, 2024" ends in a number.
    return SplitWords(first).size() >= 3 &&
           std::none_of(first.begin(), first.end(), fields::IsDigit);
}

std::vector<Label>
ToLabels(const Fields& row)
{
    std::vector<Label> labels(row.size());
    std::transform(row.begin(), row.end(), labels.begin(), Label::Parse);
    return labels;
}

std::string
Unbracket(const std::string& field)
{
    const std::string unit = Label::Parse(field).unit;
    return field.find_first_of("([") == 0 && !unit.empty() ? unit : field;
}

/// Whether a row of words under a header gives its units, and is not a header under a title.
bool
AreUnits(const Fields& row, const std::vector<Label>& header)
{
    const std::vector<Label> labels = ToLabels(row);
    const bool timed = std::any_of(header.begin(), header.end(), NamesTime);
    const auto isUnit = [&](const std::string& field) {
        const std::string unit = Unbracket(field);
        return GetWatts(unit) || IsEnergy(unit) || (timed && unit.size() <= 3 && GetSeconds(unit));
    };
    return row.size() <= header.size() && std::any_of(row.begin(), row.end(), isUnit) &&
           (timed || std::none_of(labels.begin(), labels.end(), NamesTime));
}

void
AddUnits(const Sheet& sheet, const Sheet::Row& row, std::vector<Label>& labels)
{
    for (size_t i = 0; i < row.fields.size(); ++i)
    {
        const std::string unit = Unbracket(row.fields[i]);
        const std::string& stated = labels[i].unit;
        const bool clash =
            (GetWatts(stated) && GetWatts(stated) != GetWatts(unit)) ||
            (GetSeconds(stated) && GetSeconds(unit) && GetSeconds(stated) != GetSeconds(unit));
        if (clash && !unit.empty())
        {
            sheet.RefuseLine(row.line,
                             "the unit ",
                             fields::Quote(unit),
                             " contradicts the column's name, ",
                             fields::Quote(labels[i].text));
        }
        labels[i].unit = stated.empty() && unit != "-" ? unit : stated;
    }
}

/// A row as a header. It has lost the empty name of a last column of dates, if there is one.
std::vector<Label>
ReadLabels(const Sheet& sheet, size_t row)
{
    std::vector<Label> labels = ToLabels(sheet.rows[row].fields);
    if (row + 1 < sheet.rows.size())
    {
        const Fields& next = sheet.rows[row + 1].fields;
        if (next.size() == labels.size() + 1 && ParseMoment(next.back()) &&
            !fields::AsNumber(next.back()))
        {
            labels.emplace_back();
        }
    }
    return labels;
}

/// A header, and the row at which its data begins.
struct Heading
{
    size_t line{0};
    std::vector<Label> labels;
    size_t firstRow{0};
    std::optional<size_t> unitsRow;
    std::optional<TimeColumns> time{};
};

/// The first header that has a time column and data under it. Tables of site data may come before.
std::optional<Heading>
FindHeading(const Sheet& sheet)
{
    std::optional<Heading> heading;
    bool headed = false;
    size_t skippedWidth = 0;
    for (size_t i = 0; i < sheet.rows.size(); ++i)
    {
        const Fields& row = sheet.rows[i].fields;
        if (IsData(row))
        {
            const auto time = heading ? TimeColumns::Find(heading->labels, row) : std::nullopt;
            if (IsTotal(row) && !(time && time->IsToldBy(row)))
            {
                continue;
            }
            // Rows as wide as the header's own are data that stands above it.
            if (time && heading->labels.size() != skippedWidth)
            {
                heading->time = time;
                return heading;
            }
            const bool timed = fields::AsNumber(row[0]) || ParseMoment(row[0]);
            skippedWidth = !headed && timed && skippedWidth == 0 ? row.size() : skippedWidth;
            heading.reset();
            continue;
        }
        const bool adjacent = heading && heading->firstRow == i;
        if (fields::CountValues(row) > 0)
        {
            continue;
        }
        if (std::none_of(row.begin(), row.end(), [](const std::string& field) {
                return !fields::AsName(field).empty();
            }))
        {
            if (adjacent) // dashes that underline the header
            {
                ++heading->firstRow;
            }
        }
        else if (adjacent && !heading->unitsRow && AreUnits(row, heading->labels))
        {
            heading->unitsRow = heading->firstRow++;
        }
        else if (std::vector<Label> labels = ReadLabels(sheet, i); labels.size() >= 2)
        {
            heading = Heading{sheet.rows[i].line, std::move(labels), i + 1, {}};
            headed = true;
        }
    }
    return std::nullopt;
}

/// The unit that a line of prose gives a column: "P: PV power (W)", "P in kW" or "Units: kW".
std::string
FindUnit(const Label& label, const std::string& line)
{
    const auto isKnown = [](const std::string& unit) {
        return GetWatts(unit) || IsEnergy(unit) || fields::ToLower(unit) == "utc";
    };
    if (line.compare(0, label.text.size() + 1, label.text + ":") == 0 &&
        !Label::Parse(line).unit.empty())
    {
        return Label::Parse(line).unit;
    }
    const Fields words = SplitWords(line);
    Fields lower = words;
    std::transform(lower.begin(), lower.end(), lower.begin(), fields::ToLower);
    for (const Fields& subject : {label.words, Fields{"unit"}, Fields{"units"}})
    {
        auto at = lower.begin();
        while ((at = std::search(at, lower.end(), subject.begin(), subject.end())) != lower.end())
        {
            at += static_cast<ptrdiff_t>(subject.size());
            const size_t next = at - lower.begin() + (at != lower.end() && *at == "in" ? 1 : 0);
            if (next < words.size() && isKnown(words[next]) &&
                (subject == label.words || !NamesTime(label)))
            {
                return words[next];
            }
        }
    }
    return "";
}

/// Takes the titles, the totals and the legend out of the rows, and gives them and the comments.
Fields
TakeProse(Sheet& sheet, const Heading& heading)
{
    // A row that tells a time is data, whatever a remark in it says.
    const auto isTimed = [&](const Sheet::Row& row) {
        return heading.time && heading.time->IsToldBy(row.fields);
    };
    const auto isTotal = [&](const Sheet::Row& row) {
        return IsTotal(row.fields) && !isTimed(row);
    };
    const auto isLegend = [&](const Sheet::Row& row) {
        return IsLegend(row.fields) && !isTimed(row);
    };
    std::vector<Sheet::Row>& rows = sheet.rows;
    const size_t firstRow = heading.firstRow;
    size_t end = rows.size();
    while (end > firstRow && (isLegend(rows[end - 1]) || isTotal(rows[end - 1])))
    {
        --end;
    }
    Fields prose;
    for (const Sheet::Comment& comment : sheet.comments)
    {
        prose.push_back(comment.text);
    }
    for (size_t i = 0; i < rows.size(); ++i)
    {
        for (size_t field = 0; (i < firstRow || i >= end) && field < rows[i].fields.size(); ++field)
        {
            (field == 0 ? prose.emplace_back() : prose.back() += ' ') += rows[i].fields[field];
        }
    }
    rows.resize(end);
    rows.erase(rows.begin(), rows.begin() + static_cast<ptrdiff_t>(std::min(firstRow, end)));
    rows.erase(std::remove_if(rows.begin(),
                              rows.end(),
                              [&](const Sheet::Row& row) {
                                  return isTotal(row) && fields::CountNumbers(row.fields) > 0;
                              }),
               rows.end());
    return prose;
}

/// Without a header, the columns are the time and the watts, unless the comment above names them.
std::vector<Label>
GuessLabels(const Sheet& sheet)
{
    const Sheet::Row& first = sheet.rows.front();
    std::vector<Label> labels = ToLabels(sheet.GetCommentAbove(first.line));
    const auto hasUnit = [](const Label& label) {
        return GetWatts(label.unit) || label.HasWord({"power"}) || label.name == "time_s";
    };
    if (labels.size() != first.fields.size() ||
        std::none_of(labels.begin(), labels.end(), hasUnit) ||
        !TimeColumns::Find(labels, first.fields))
    {
        labels.assign(first.fields.size(), {});
        const std::optional<TimeColumns> time = TimeColumns::Find(labels, first.fields);
        const size_t timeWidth = time && time->hour == 1 ? 2 : 1;
        if (labels.size() != timeWidth + 1)
        {
            sheet.RefuseLine(first.line,
                             "without a header, a row must have the 2 columns \"time_s\", "
                             "\"power_w\", but this has ",
                             labels.size());
        }
        labels.front() = Label::Parse(time && time->number == TimeColumns::NONE ? "" : "time_s");
        labels.back() = Label::Parse("power_w");
    }
    for (Label& label : labels)
    {
        label.unit = !label.unit.empty() ? label.unit : (label.HasWord({"power"}) ? "W" : "");
    }
    return labels;
}

} // namespace

Series
Series::From(Sheet sheet)
{
    std::optional<Heading> heading = FindHeading(sheet);
    if (heading && heading->unitsRow)
    {
        AddUnits(sheet, sheet.rows[*heading->unitsRow], heading->labels);
    }
    const Fields prose = TakeProse(sheet, heading.value_or(Heading{}));
    if (heading && !sheet.rows.empty())
    {
        CheckWidths(sheet, {heading->line, Fields(heading->labels.size())});
    }
    else
    {
        const Header header = TakeHeader(sheet);
        heading = Heading{header.line,
                          header.line == 0 ? GuessLabels(sheet) : ToLabels(header.columns),
                          0,
                          {}};
    }
    for (Label& label : heading->labels)
    {
        for (size_t i = 0; i < prose.size() && label.unit.empty() && !label.words.empty(); ++i)
        {
            label.unit = FindUnit(label, prose[i]);
        }
    }

    const std::optional<TimeColumns> time =
        TimeColumns::Find(heading->labels, sheet.rows.front().fields);
    if (!time)
    {
        Fields names;
        for (const Label& label : heading->labels)
        {
            names.push_back(label.text);
        }
        sheet.RefuseLine(heading->line == 0 ? sheet.rows.front().line : heading->line,
                         "the column time_s is missing, and none of ",
                         fields::List(names),
                         " holds dates");
    }
    sheet.SettleDecimalMark();
    return {std::move(sheet), std::move(heading->labels), heading->line, *time};
}

} // namespace ns3::mmimo
