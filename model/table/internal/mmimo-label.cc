// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-label.h"

#include <algorithm>

namespace ns3::mmimo
{
namespace
{

bool
IsAnyOf(std::string_view word, std::initializer_list<std::string_view> any)
{
    return std::find(any.begin(), any.end(), word) != any.end();
}

std::optional<double>
LookUp(std::string_view unit, std::initializer_list<std::pair<std::string_view, double>> units)
{
    std::string name = fields::ToLower(unit);
    name.resize(name.size() - (name.size() > 2 && name.back() == 's' ? 1 : 0));
    for (const auto& [known, size] : units)
    {
        if (name == known)
        {
            return size;
        }
    }
    return std::nullopt;
}

} // namespace

Label
Label::Parse(const std::string& text)
{
    Label label{text, fields::AsName(text), {}, {}};
    std::string rest = text;
    const size_t open = text.find_last_of("([");
    const size_t close = text.find_first_of(")]", open);
    if (close != std::string::npos)
    {
        const std::string inside(fields::Trim(text.substr(open + 1, close - open - 1)));
        if (!IsAnyOf(fields::ToLower(inside), {"ac", "dc", "utc", "local"}))
        {
            label.unit = inside;
            rest.replace(open, close + 1 - open, " ");
        }
    }
    // As in "Time (s.)". The name has lost such marks too.
    if (label.name == "time_s" || label.name == "power_w")
    {
        label.unit = label.unit.empty() ? "" : (label.name == "time_s" ? "s" : "W");
    }
    std::replace(rest.begin(), rest.end(), '/', ' ');
    label.words = SplitWords(rest);
    const std::string last = label.words.empty() ? "" : label.words.back();
    // Alone, a word such as Hour names its column as well.
    if (label.unit.empty() &&
        (GetWatts(last) || GetSeconds(last) || IsEnergy(last) || fields::ToLower(last) == "mw"))
    {
        label.unit = last;
        label.words.resize(std::max<size_t>(1, label.words.size() - 1));
    }
    std::transform(label.words.begin(), label.words.end(), label.words.begin(), fields::ToLower);
    return label;
}

bool
Label::HasWord(std::initializer_list<std::string_view> any) const
{
    return std::find_first_of(words.begin(), words.end(), any.begin(), any.end()) != words.end();
}

bool
Label::Is(std::initializer_list<std::string_view> any) const
{
    return words.size() == 1 && HasWord(any);
}

fields::Fields
SplitWords(std::string_view text)
{
    fields::Fields words;
    bool inWord = false;
    for (size_t i = 0; i < text.size(); ++i)
    {
        const char c = text[i];
        const bool belongs = fields::IsLetter(c) || fields::IsDigit(c) || (c == '/' && inWord);
        if (belongs)
        {
            (inWord ? words.back() : words.emplace_back()) += c;
        }
        inWord = belongs;
    }
    return words;
}

std::optional<double>
GetWatts(std::string_view unit)
{
    if (unit.size() > 2 && IsAnyOf(fields::ToLower(unit.substr(unit.size() - 2)), {"ac", "dc"}))
    {
        unit.remove_suffix(unit[unit.size() - 3] == ' ' || unit[unit.size() - 3] == '_' ? 3 : 2);
    }
    if (unit == "MW" || unit == "mW") // only the case tells them apart
    {
        return unit == "MW" ? 1e6 : 1e-3;
    }
    // Ws and kWs are energies, and no plurals.
    return IsEnergy(unit) ? std::nullopt
                          : LookUp(unit,
                                   {{"w", 1},
                                    {"watt", 1},
                                    {"kw", 1e3},
                                    {"kilowatt", 1e3},
                                    {"megawatt", 1e6},
                                    {"milliwatt", 1e-3}});
}

std::optional<double>
GetSeconds(std::string_view unit)
{
    return LookUp(unit,
                  {{"ms", 1e-3},
                   {"millisecond", 1e-3},
                   {"s", 1},
                   {"sec", 1},
                   {"second", 1},
                   {"min", 60},
                   {"minute", 60},
                   {"h", 3600},
                   {"hr", 3600},
                   {"hour", 3600},
                   {"d", 86400},
                   {"day", 86400}});
}

bool
IsEnergy(std::string_view unit)
{
    return IsAnyOf(fields::ToLower(unit), {"wh", "kwh", "mwh", "ws", "kws", "j", "kj", "mj"});
}

} // namespace ns3::mmimo
