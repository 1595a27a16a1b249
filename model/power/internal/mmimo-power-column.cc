// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-power-column.h"

#include <algorithm>

namespace ns3::mmimo
{
namespace
{

using Columns = std::vector<size_t>;

template <typename Fits>
Columns
Select(const Series& series, const Columns& columns, Fits fits)
{
    Columns chosen;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(chosen), [&](size_t i) {
        return fits(series.labels[i]);
    });
    return chosen;
}

std::string
List(const Series& series, const Columns& columns)
{
    fields::Fields texts;
    for (const size_t i : columns)
    {
        texts.push_back(series.labels[i].text);
    }
    return fields::List(texts);
}

template <typename... Parts>
[[noreturn]] void
RefuseHeader(const Series& series, const Parts&... cause)
{
    series.sheet.RefuseLine(series.headerLine != 0 ? series.headerLine : series.sheet.rows[0].line,
                            cause...);
}

/// pvlib gives these results in watts, and never says so.
bool
IsPvlibResult(const Label& label)
{
    return label.name == "p_ac" || label.name == "ac" || label.name == "ac_power" ||
           label.name == "p_dc" || label.name == "dc" || label.name == "p_mp";
}

bool
IsPower(const Label& label)
{
    return label.unit.empty()
               ? IsPvlibResult(label) || label.Is({"p", "pac", "pdc", "pv"}) ||
                     label.HasWord(
                         {"power", "electricity", "output", "supply", "production", "generation"})
               : GetWatts(label.unit).has_value();
}

size_t
FindNamed(const Series& series, const Columns& all, const std::string& column)
{
    const Label wanted = Label::Parse(column);
    Columns found = Select(series, all, [&](const Label& label) { return label.text == column; });
    if (found.empty())
    {
        found = Select(series, all, [&](const Label& label) { return label.name == wanted.name; });
    }
    if (found.empty())
    {
        found = Select(series, all, [&](const Label& label) {
            return wanted.unit.empty() && label.words == wanted.words;
        });
    }
    if (found.size() != 1)
    {
        RefuseHeader(series,
                     "Column is ",
                     fields::Quote(column),
                     ", but must name just one of ",
                     List(series, all));
    }
    return found[0];
}

size_t
FindPower(const Series& series, const Columns& all)
{
    Columns found = Select(series, all, [](const Label& label) { return label.name == "power_w"; });
    if (found.size() > 1)
    {
        RefuseHeader(series, "the header has the column power_w twice");
    }
    if (found.empty())
    {
        found = all.size() == 1 ? all : Select(series, all, IsPower);
    }
    // A station runs from what leaves the inverter, not from what goes in.
    const Columns ac = Select(series, found, [](const Label& label) {
        return label.HasWord({"ac", "pac"});
    });
    const Columns dc = Select(series, found, [](const Label& label) {
        return label.HasWord({"dc", "pdc", "mp"});
    });
    if (ac.size() == 1 && found.size() == 1 + dc.size())
    {
        return ac[0];
    }
    if (all.empty())
    {
        RefuseHeader(series, "the column power_w is missing; the file has only the time");
    }
    if (found.size() != 1)
    {
        RefuseHeader(series,
                     "it is open which of ",
                     List(series, found.empty() ? all : found),
                     " is the power; set Column, or name it power_w");
    }
    return found[0];
}

} // namespace

double
RequireUnit(const std::string& unit)
{
    const std::optional<double> unitW = GetWatts(unit);
    if (!unitW)
    {
        Refuse("Unit is ", fields::Quote(unit), ", but must be mW, W, kW or MW");
    }
    return *unitW;
}

PowerColumn
PowerColumn::Choose(const Series& series, const std::string& column, const std::string& unit)
{
    Columns all;
    const Columns& times = series.time.all;
    for (size_t i = 0; i < series.labels.size(); ++i)
    {
        if (!std::binary_search(times.begin(), times.end(), i) && i != series.time.number &&
            !series.labels[i].text.empty())
        {
            all.push_back(i);
        }
    }
    const size_t index = column.empty() ? FindPower(series, all) : FindNamed(series, all, column);
    const Label& label = series.labels[index];
    const std::string name = fields::Quote(label.text);
    const std::optional<double> statedW = GetWatts(label.unit);
    if (!unit.empty())
    {
        const double unitW = RequireUnit(unit);
        const bool overrides = series.headerLine != 0 && !label.unit.empty() && statedW != unitW;
        return {index,
                unitW,
                overrides ? name + " is read in " + unit +
                                ", as Unit says, and not in the file's " + fields::Quote(label.unit)
                          : ""};
    }
    if (statedW)
    {
        return {index, *statedW, ""};
    }
    if (IsEnergy(label.unit))
    {
        RefuseHeader(series,
                     name,
                     " is an energy, in ",
                     label.unit,
                     "; if each row is one hour's, set Unit to the matching power");
    }
    if (!label.unit.empty())
    {
        RefuseHeader(series,
                     name,
                     " is in ",
                     fields::Quote(label.unit),
                     ", which is none of mW, W, kW and MW; set Column or Unit");
    }
    // PVGIS has its units in a legend, which may have been cut off.
    const bool pvgis = label.text == "P" && !Select(series, all, [](const Label& other) {
                                                 return other.name == "h_sun";
                                             }).empty();
    if (!pvgis && !IsPvlibResult(label))
    {
        RefuseHeader(series,
                     "the unit of ",
                     name,
                     " is open; set Unit to W or kW, or put it in the header");
    }
    return {index, 1, ""};
}

} // namespace ns3::mmimo
