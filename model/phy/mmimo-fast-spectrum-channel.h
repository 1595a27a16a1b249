// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/multi-model-spectrum-channel.h"

#include <memory>
#include <set>

namespace ns3::mmimo
{

class OnAir;

/**
 * \ingroup mmimo-phy
 * A multi-model spectrum channel with a short cut: while the module's own devices are the only
 * receivers, they share one copy of each of their signals, and only those that listen look at it.
 * Results are those of the stock channel.
 */
class FastSpectrumChannel : public MultiModelSpectrumChannel
{
  public:
    static TypeId GetTypeId();

    FastSpectrumChannel();
    ~FastSpectrumChannel() override;

    void AddRx(Ptr<SpectrumPhy> phy) override;
    void RemoveRx(Ptr<SpectrumPhy> phy) override;

    /// For the module's own devices: the signals that they share.
    OnAir& GetShared() const;

    /// Whether nothing needs a copy: no other receiver, no filter and no trace of the channel.
    bool CanShare() const;

  private:
    std::set<const SpectrumPhy*> m_otherReceivers;
    std::unique_ptr<OnAir> m_shared;
};

} // namespace ns3::mmimo
