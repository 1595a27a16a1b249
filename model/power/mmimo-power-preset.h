// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-power-model.h"
#include "ns3/mmimo-power-supply.h"

#include <string>
#include <utility>
#include <vector>

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-power
 * A published power model, as settings of PowerModel.
 */
struct PowerPreset
{
    /// Names and values of PowerModel's attributes. Every preset sets the same ones.
    std::vector<std::pair<std::string, std::string>> attributes;
    /// The paper's grid limit, or for the others one that allows the full load.
    double gridPowerDbm{0};
    /// The DownlinkShare at which a measured unit draws its published watts; 0 for the others.
    /// Nothing here sets it.
    double downlinkShare{0};

    /// paper, earth-macro, earth-rrh, tr38864-set1-cat1 to tr38864-set2-cat2, golard-4t4r,
    /// golard-8t8r and golard-64t64r.
    static std::vector<std::string> GetNames();

    /**
     * \param name one of GetNames
     * \param wattsPerUnit for TR 38.864, whose powers are relative; 0 for a scale that makes the
     * amplifiers about 40 % efficient
     */
    static PowerPreset Get(const std::string& name, double wattsPerUnit = 0);

    void ApplyTo(PowerModel& model) const;
    void ApplyTo(PowerSupply& supply) const;

    /// Makes it the default of the models and supplies that are created after this.
    void SetDefaults() const;
};

} // namespace ns3::mmimo
