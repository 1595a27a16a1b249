// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-text-file.h"

#include "../../internal/mmimo-check.h"

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <fstream>

namespace ns3::mmimo
{
namespace
{

using namespace std::string_view_literals;

/// How a file spells its characters.
struct Encoding
{
    std::string_view mark;
    size_t width{1}; ///< bytes in a code unit
    bool bigEndian{false};
};

Encoding
DetectEncoding(std::string_view bytes)
{
    // The little-endian mark of UTF-32 starts with that of UTF-16, so it is tried first.
    constexpr std::array<Encoding, 5> marked{{{"\xEF\xBB\xBF"sv, 1, false},
                                              {"\xFF\xFE\0\0"sv, 4, false},
                                              {"\0\0\xFE\xFF"sv, 4, true},
                                              {"\xFF\xFE"sv, 2, false},
                                              {"\xFE\xFF"sv, 2, true}}};
    for (const Encoding& encoding : marked)
    {
        if (bytes.substr(0, encoding.mark.size()) == encoding.mark)
        {
            return encoding;
        }
    }
    // In unmarked UTF-16, digits leave a zero in every other byte.
    std::array<size_t, 2> zeros{};
    for (size_t i = 0; i < bytes.size(); ++i)
    {
        zeros.at(i % 2) += bytes[i] == 0 ? 1 : 0;
    }
    const bool wide = std::max(zeros[0], zeros[1]) > bytes.size() / 4;
    return {""sv, wide ? 2U : 1U, zeros[0] > zeros[1]};
}

/// Characters beyond the 16-bit range can only be in titles and notes, and become question marks.
std::string
ToUtf8(std::string_view bytes, const Encoding& encoding)
{
    std::string text;
    const auto put = [&text](uint32_t byte) { text.push_back(static_cast<char>(byte)); };
    for (size_t at = 0; at < bytes.size(); at += encoding.width)
    {
        uint32_t code = 0;
        for (size_t i = 0; i < encoding.width; ++i)
        {
            const size_t next = at + (encoding.bigEndian ? i : encoding.width - 1 - i);
            code = code << 8 | static_cast<uint8_t>(bytes[next]);
        }
        if (code < 0x80)
        {
            put(code);
        }
        else if (code < 0x800)
        {
            put(0xC0 | code >> 6);
            put(0x80 | (code & 0x3F));
        }
        else if (code < 0xD800 || (code >= 0xE000 && code <= 0xFFFF))
        {
            put(0xE0 | code >> 12);
            put(0x80 | (code >> 6 & 0x3F));
            put(0x80 | (code & 0x3F));
        }
        else
        {
            put('?');
        }
    }
    return text;
}

} // namespace

/// Reads in pieces, as a pipe or a device has no size to ask for.
std::string
ReadBytes(const std::string& path, size_t maxBytes)
{
    std::ifstream file(path, std::ios::binary);
    std::string bytes;
    std::array<char, 16384> piece{};
    while (file)
    {
        file.read(piece.data(), piece.size());
        bytes.append(piece.data(), static_cast<size_t>(file.gcount()));
        if (bytes.size() > maxBytes)
        {
            Refuse(path, ": the file is larger than the limit of ", maxBytes >> 20, " MiB");
        }
    }
    if (!file.eof())
    {
        Refuse(path, ": cannot read the file: ", std::strerror(errno));
    }
    return bytes;
}

std::string
DecodeText(const std::string& path, std::string bytes)
{
    const Encoding encoding = DetectEncoding(bytes);
    bytes.erase(0, encoding.mark.size());
    if (bytes.size() % encoding.width != 0)
    {
        Refuse(path, ": the file is not text, or is cut off in the middle of a character");
    }
    if (encoding.width > 1)
    {
        bytes = ToUtf8(bytes, encoding);
    }
    if (bytes.find('\0') != std::string::npos)
    {
        Refuse(path, ": the file is not text; save a workbook as CSV, and unpack an archive");
    }
    if (!bytes.empty() && bytes.back() == '\x1A') // the end-of-file mark of DOS
    {
        bytes.pop_back();
    }

    std::string text;
    text.reserve(bytes.size());
    char previous = 0;
    for (const char c : bytes)
    {
        if (c != '\n' || previous != '\r')
        {
            text.push_back(c == '\r' ? '\n' : c);
        }
        previous = c;
    }
    return text;
}

} // namespace ns3::mmimo
