// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocation.h"

namespace ns3::mmimo
{

/// One past the last of the candidates or grants that share the subcarriers of items[first].
template <typename Item>
size_t
EndOfSubband(const std::vector<Item>& items, size_t first)
{
    size_t end = first + 1;
    while (end < items.size() && items[end].subcarriers == items[first].subcarriers)
    {
        ++end;
    }
    return end;
}

} // namespace ns3::mmimo
