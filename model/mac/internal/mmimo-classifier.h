// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-traffic-class.h"
#include "ns3/packet.h"

#include <optional>

namespace ns3::mmimo
{

/// More would overflow the weights of QosScheduler.
constexpr size_t MAX_TRAFFIC_CLASSES = 15;

/// Throws std::invalid_argument for a class that has a value out of range, or that selects nothing.
void CheckTrafficClasses(const std::vector<TrafficClass>& classes);

/// The DS field of a packet that begins with the IP header that its protocol number promises.
std::optional<uint8_t> PeekDsField(const Packet& packet, uint16_t protocol);

/// The packet's class, counted from 1, or 0 if it has none.
uint32_t Classify(const std::vector<TrafficClass>& classes,
                  std::optional<uint8_t> dsField,
                  const Packet& packet);

} // namespace ns3::mmimo
