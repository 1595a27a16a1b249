// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <string>

namespace ns3::mmimo
{

/**
 * The text of a file, with no byte-order mark and with \n ending each line. UTF-16 and UTF-32
 * become UTF-8, and other bytes stay as they are. Refuses what is unreadable, too large or not
 * text.
 */
std::string ReadTextFile(const std::string& path, size_t maxBytes);

} // namespace ns3::mmimo
