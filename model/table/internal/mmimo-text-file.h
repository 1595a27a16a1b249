// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <string>

namespace ns3::mmimo
{

/// Refuses a file that is unreadable or too large.
std::string ReadBytes(const std::string& path, size_t maxBytes);

/**
 * The text in the bytes of a file, with no byte-order mark and with \n ending each line. UTF-16 and
 * UTF-32 become UTF-8, and other bytes stay as they are. Refuses what is not text.
 */
std::string DecodeText(const std::string& path, std::string bytes);

} // namespace ns3::mmimo
