// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-fast-spectrum-channel.h"

#include "../internal/mmimo-attributes.h"
#include "internal/mmimo-phy.h"

#include "ns3/log.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoFastSpectrumChannel");
NS_OBJECT_ENSURE_REGISTERED(FastSpectrumChannel);

TypeId
FastSpectrumChannel::GetTypeId()
{
    static const TypeId tid =
        TypeBuilder<FastSpectrumChannel, MultiModelSpectrumChannel>("FastSpectrumChannel");
    return tid;
}

FastSpectrumChannel::FastSpectrumChannel()
    : m_shared(std::make_unique<OnAir>())
{
}

FastSpectrumChannel::~FastSpectrumChannel() = default;

void
FastSpectrumChannel::AddRx(Ptr<SpectrumPhy> phy)
{
    MultiModelSpectrumChannel::AddRx(phy);
    if (!DynamicCast<Phy>(phy))
    {
        NS_LOG_INFO("A " << phy->GetInstanceTypeId() << " listens, so signals are now copied");
        m_otherReceivers.insert(PeekPointer(phy));
    }
}

void
FastSpectrumChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    MultiModelSpectrumChannel::RemoveRx(phy);
    m_otherReceivers.erase(PeekPointer(phy));
}

OnAir&
FastSpectrumChannel::GetShared() const
{
    return *m_shared;
}

bool
FastSpectrumChannel::CanShare() const
{
#if MMIMO_NS3_MINOR >= 39
    if (m_filter)
    {
        return false;
    }
#endif
    return m_otherReceivers.empty() && m_txSigParamsTrace.IsEmpty() && m_pathLossTrace.IsEmpty() &&
           m_gainTrace.IsEmpty();
}

} // namespace ns3::mmimo
