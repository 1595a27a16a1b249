// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-controller.h"

namespace ns3::mmimo
{

/**
 * A controller whose decisions come from outside the simulator. It sees each view one event before
 * it is asked to Decide, so it can stop the simulator in between, and no simulated time passes.
 */
class SteppedController : public Controller
{
  public:
    /// Whether it wants to decide before the interval that starts now. Its Period is not used.
    virtual bool IsDue() const = 0;

    /// A view before the first interval has a period of 0, and so has all its means.
    virtual void Observe(const NetworkView& view) = 0;

    /// Leaves its decisions to another controller, so that a rule is observed as a policy is.
    virtual void Delegate(const Ptr<Controller>& rule) = 0;
};

} // namespace ns3::mmimo
