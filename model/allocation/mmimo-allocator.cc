// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-allocator.h"

#include "../internal/mmimo-attributes.h"

namespace ns3::mmimo
{

NS_OBJECT_ENSURE_REGISTERED(Allocator);

TypeId
Allocator::GetTypeId()
{
    static const TypeId tid = TypeBuilder<Allocator, Object>("Allocator");
    return tid;
}

} // namespace ns3::mmimo
