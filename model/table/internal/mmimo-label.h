// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-fields.h"

#include <initializer_list>

namespace ns3::mmimo
{

/// What a file says about a column: "AC Output (kW)" has the words ac and output, and the unit kW.
struct Label
{
    std::string text;     ///< as the header has it
    std::string name;     ///< as fields::AsName gives it
    fields::Fields words; ///< in lower case, without the unit
    std::string unit;     ///< as written; empty if none is stated

    /// The unit is what stands in brackets, or else a last word that is a known unit.
    static Label Parse(const std::string& text);

    bool HasWord(std::initializer_list<std::string_view> any) const;

    /// Whether it has just one word, and that is one of these.
    bool Is(std::initializer_list<std::string_view> any) const;
};

/// The runs of letters and digits in a text. W/m2 is one run.
fields::Fields SplitWords(std::string_view text);

/// The watts in W, kW, MW or mW, which may be spelled out or have AC or DC added.
std::optional<double> GetWatts(std::string_view unit);

/// The seconds in ms, s, min, h or d, which may be spelled out.
std::optional<double> GetSeconds(std::string_view unit);

/// Whether it is Wh, J or a multiple.
bool IsEnergy(std::string_view unit);

} // namespace ns3::mmimo
