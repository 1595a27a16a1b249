// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-channel-source.h"

#include "ns3/mmimo-fading.h"

namespace ns3::mmimo
{

/// Fading from channel vectors, MMSE estimates and real precoders. The key is for pilot noise.
std::unique_ptr<Fading> CreateExplicitFading(std::shared_ptr<ChannelSource> source, uint64_t key);

} // namespace ns3::mmimo
