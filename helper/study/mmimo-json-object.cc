// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-json-object.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace ns3::mmimo
{
namespace
{

/// The length of the UTF-8 character that starts a text, or 0 if there is none.
size_t
CharacterLength(std::string_view text)
{
    const auto at = [&](size_t i) { return i < text.size() ? static_cast<uint8_t>(text[i]) : 0; };
    const int lead = at(0);
    const size_t length = lead < 0x80 ? 1 : lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    const int pair = lead << 8 | at(1);
    bool valid = length < 3 || (pair >= 0xE0A0 && pair < 0xEDA0) ||
                 (pair >= 0xEE80 && pair < 0xF000) || (pair >= 0xF090 && pair < 0xF490);
    for (size_t i = 1; i < length; ++i)
    {
        valid = valid && (at(i) & 0xC0) == 0x80;
    }
    return valid ? length : 0;
}

/// A file name may hold any bytes, so those that JSON cannot are escaped as if they were Latin-1.
std::string
Quote(std::string_view text)
{
    std::string json = "\"";
    while (!text.empty())
    {
        const auto byte = static_cast<uint8_t>(text.front());
        const size_t length = CharacterLength(text);
        if (length == 0 || byte < ' ' || byte == '"' || byte == '\\')
        {
            const std::string_view digits = "0123456789abcdef";
            json += {'\\', 'u', '0', '0', digits[byte / 16], digits[byte % 16]};
        }
        else
        {
            json += text.substr(0, length);
        }
        text.remove_prefix(std::max<size_t>(length, 1));
    }
    return json + '"';
}

} // namespace

JsonObject&
JsonObject::Add(const std::string& name, double value)
{
    return AddJson(name, std::isfinite(value) ? FormatNumber(value) : "null");
}

JsonObject&
JsonObject::Add(const std::string& name, const std::string& value)
{
    return AddJson(name, Quote(value));
}

JsonObject&
JsonObject::Add(const std::string& name, const JsonObject& value)
{
    return AddJson(name, "{\n    " + value.Join(",\n    ") + "\n  }");
}

JsonObject&
JsonObject::Add(const std::string& name, const std::vector<JsonObject>& values)
{
    std::string json;
    for (const JsonObject& value : values)
    {
        // An element that holds objects is indented as a whole.
        std::string fields;
        for (const char letter : value.Join(", "))
        {
            fields += letter == '\n' ? "\n  " : std::string(1, letter);
        }
        json += (json.empty() ? "\n    {" : ",\n    {") + fields + "}";
    }
    return AddJson(name, "[" + json + "\n  ]");
}

JsonObject&
JsonObject::AddBoolean(const std::string& name, bool value)
{
    return AddJson(name, value ? "true" : "false");
}

std::string
JsonObject::ToText() const
{
    return "{\n  " + Join(",\n  ") + "\n}\n";
}

void
JsonObject::WriteTo(ResultFile& file) const
{
    file.Write(ToText());
    file.Close();
}

JsonObject&
JsonObject::AddJson(const std::string& name, const std::string& json)
{
    m_fields.push_back(Quote(name) + ": " + json);
    return *this;
}

std::string
JsonObject::Join(const std::string& separator) const
{
    std::string json;
    for (const std::string& field : m_fields)
    {
        json += (json.empty() ? "" : separator) + field;
    }
    return json;
}

} // namespace ns3::mmimo
