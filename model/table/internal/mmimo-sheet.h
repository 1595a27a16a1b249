// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../internal/mmimo-check.h"
#include "mmimo-fields.h"

namespace ns3::mmimo
{

/// A delimited text file, cut into rows and fields. It does not know what they mean.
struct Sheet
{
    struct Row
    {
        size_t line{0};        ///< counting from 1
        fields::Fields fields; ///< up to the last that is filled; never empty
    };

    std::string path;
    std::vector<Row> rows;  ///< titles and headers too, but no comments
    fields::Fields comment; ///< the last comment above the data
    char delimiter{','};

    /// Finds the file's delimiter and splits it. Refuses an open quote and too wide a row.
    static Sheet Read(const std::string& path);

    /// The decimal mark that the rows show, or else the delimiter's usual one. 0 if they show both.
    char FindDecimalMark() const;

    /// Throws std::invalid_argument with the file, the line and the cause.
    template <typename... Parts>
    [[noreturn]] void RefuseLine(size_t line, const Parts&... cause) const
    {
        Refuse(path, ", line ", line, ": ", cause...);
    }
};

} // namespace ns3::mmimo
