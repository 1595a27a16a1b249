// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-classifier.h"

#include "../../internal/mmimo-check.h"

#include "ns3/socket.h"

#include <algorithm>
#include <array>
#include <set>

namespace ns3::mmimo
{

void
CheckTrafficClasses(const std::vector<TrafficClass>& classes)
{
    RequireRange("The number of traffic classes",
                 static_cast<double>(classes.size()),
                 0,
                 MAX_TRAFFIC_CLASSES);
    std::set<std::pair<std::string, int>> taken;
    const auto claim =
        [&](const std::string& name, const std::vector<uint8_t>& values, double max) {
            for (const int value : values)
            {
                RequireRange("A traffic class's " + name, value, 0, max);
                if (!taken.emplace(name, value).second)
                {
                    Refuse("The ", name, " ", value, " is listed twice among the traffic classes");
                }
            }
        };
    for (const TrafficClass& kind : classes)
    {
        if (kind.dscps.empty() && kind.socketPriorities.empty())
        {
            Refuse("A traffic class needs dscps or socketPriorities, or no packet would be in it");
        }
        claim("DSCP", kind.dscps, 63);
        claim("socket priority", kind.socketPriorities, UINT8_MAX);
        RequireRange("A traffic class's delayBudget, in seconds,",
                     kind.delayBudget.GetSeconds(),
                     0,
                     1e6);
    }
}

std::optional<uint8_t>
PeekDsField(const Packet& packet, uint16_t protocol)
{
    std::array<uint8_t, 2> start{};
    packet.CopyData(start.data(), start.size());

    // The first byte of IPv4 is its version and its length in words. ns-3 knows no options.
    if (protocol == 0x0800 && packet.GetSize() >= 20 && start[0] == 0x45)
    {
        return start[1];
    }
    if (protocol == 0x86DD && packet.GetSize() >= 40 && start[0] >> 4 == 6)
    {
        return static_cast<uint8_t>(start[0] << 4 | start[1] >> 4);
    }
    return std::nullopt;
}

uint32_t
Classify(const std::vector<TrafficClass>& classes,
         std::optional<uint8_t> dsField,
         const Packet& packet)
{
    const auto find = [&](std::vector<uint8_t> TrafficClass::*list, int value) {
        for (uint32_t i = 0; i < classes.size(); ++i)
        {
            if (std::count((classes[i].*list).begin(), (classes[i].*list).end(), value) > 0)
            {
                return i + 1;
            }
        }
        return 0U;
    };
    const uint32_t byDscp = dsField ? find(&TrafficClass::dscps, *dsField >> 2) : 0;
    SocketPriorityTag tag;
    return byDscp == 0 && packet.PeekPacketTag(tag)
               ? find(&TrafficClass::socketPriorities, tag.GetPriority())
               : byDscp;
}

} // namespace ns3::mmimo
