// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-power-preset.h"

#include "../internal/mmimo-check.h"

#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/mmimo-units.h"
#include "ns3/string.h"

namespace ns3::mmimo
{
namespace
{

/// A site of the EARTH model (Auer et al., 2011). Powers are for one chain.
struct EarthSite
{
    const char* name;
    uint32_t chains;
    double maxTxW;
    double idleW;
    double slope;
    double sleepW;
};

constexpr std::array<EarthSite, 2> EARTH{{
    {"earth-macro", 6, 20, 130, 4.7, 75},
    {"earth-rrh", 6, 20, 84, 2.8, 56},
}};

/// The light and deep sleep of a category of 3GPP TR 38.864, in relative units and seconds.
struct TrCategory
{
    SleepCost light;
    SleepCost deep;
};

constexpr TrCategory CATEGORY_1{{true, 25, 6e-3, 90e-3}, {true, 1, 50e-3, 1000e-3}};
constexpr TrCategory CATEGORY_2{{true, 2.1, 640e-3, 1088e-3}, {true, 1, 10, 17000e-3}};

/// A reference configuration of TR 38.864.
struct TrStation
{
    const char* name;
    uint32_t txRus;
    double radiatedDbm;
    double microSleepUnits; ///< P3
    double downlinkUnits;   ///< P4
    double uplinkUnits;     ///< P5
    TrCategory category;
    double wattsPerUnit; ///< our default; the report gives none
};

constexpr std::array<TrStation, 4> TR_38_864{{
    {"tr38864-set1-cat1", 64, 55, 55, 280, 110, CATEGORY_1, 6},
    {"tr38864-set1-cat2", 64, 55, 5.5, 32, 6.5, CATEGORY_2, 50},
    {"tr38864-set2-cat1", 32, 49, 50, 200, 90, CATEGORY_1, 2.2},
    {"tr38864-set2-cat2", 32, 49, 5, 26, 5.8, CATEGORY_2, 16},
}};

/// The share of P4 - P3 that follows the active TxRUs and not the radiated power, A.
constexpr double TR_ANTENNA_SHARE = 0.4;

/**
 * A radio unit that Golard et al. measured, with its time-domain modes on, as reduced by Peschiera
 * et al. (arXiv 2505.15445). The amplifiers' figures are means over all time.
 */
struct MeasuredUnit
{
    const char* name;
    uint32_t antennas;
    double maxTxPerAntennaW;
    double gamma;     ///< an amplifier adds gamma x output^0.75
    double standingW; ///< of all amplifiers, P0
    double awakeW;    ///< of all antennas, P1
    double mutedW;    ///< P_sleep
    double downlinkShare;
};

constexpr std::array<MeasuredUnit, 3> MEASURED{{
    {"golard-4t4r", 4, 40, 5.330668, 34.6854, 114.7144, 233.5523, 1},
    {"golard-8t8r", 8, 40, 5.377865, 69.985, 103.263, 389.8845, 0.75},
    {"golard-64t64r", 64, 3.125, 3.50457, 53.9153, 161.9504, 550.225, 0.75},
}};

constexpr double MEASURED_EXPONENT = 0.75;

/// The attributes that a PowerProfile does not hold.
struct Shape
{
    double uplinkAntennaShare{1};
    double paExponent{1};
    double paIdleW{0};
    double microSleepAntennaShare{0};
};

constexpr double STANDBY_SHARE = 0.02;
constexpr double RESTART_S = 1;

/// A muted chain sleeps, so the sleep power of all chains is the static term.
PowerProfile
MakeProfile(const EarthSite& site)
{
    PowerProfile profile;
    profile.staticW = site.chains * site.sleepW;
    profile.antennaW = site.idleW - site.sleepW;
    profile.paEfficiency = 1 / site.slope;
    profile.maxTxW = site.chains * site.maxTxW;
    profile.maxTxPerAntennaW = site.maxTxW;
    profile.minAntennas = 1;
    profile.maxAntennas = site.chains;
    return profile;
}

PowerProfile
MakeProfile(const TrStation& station, double wattsPerUnit)
{
    const double dynamicW = (station.downlinkUnits - station.microSleepUnits) * wattsPerUnit;
    const auto inWatts = [wattsPerUnit](SleepCost cost) {
        cost.powerW *= wattsPerUnit;
        cost.transitionJ *= wattsPerUnit;
        return cost;
    };
    PowerProfile profile;
    profile.staticW = station.microSleepUnits * wattsPerUnit;
    profile.antennaW = TR_ANTENNA_SHARE * dynamicW / station.txRus;
    profile.maxTxW = DbmToW(station.radiatedDbm);
    profile.paEfficiency = profile.maxTxW / ((1 - TR_ANTENNA_SHARE) * dynamicW);
    profile.maxTxPerAntennaW = profile.maxTxW / station.txRus;
    profile.minAntennas = 1;
    profile.maxAntennas = station.txRus;
    profile.sleep[1] = inWatts(station.category.light);
    profile.sleep[2] = inWatts(station.category.deep);
    if (profile.paEfficiency > 1)
    {
        Refuse("With ",
               wattsPerUnit,
               " watts per unit, the amplifiers of ",
               station.name,
               " would have an efficiency of ",
               profile.paEfficiency,
               ", above 1; give at least ",
               std::ceil(wattsPerUnit * profile.paEfficiency * 100) / 100);
    }
    return profile;
}

PowerProfile
MakeProfile(const MeasuredUnit& unit)
{
    PowerProfile profile;
    profile.staticW = unit.mutedW;
    profile.antennaW = unit.awakeW / unit.antennas;
    profile.paEfficiency =
        unit.downlinkShare * std::pow(unit.maxTxPerAntennaW, 1 - MEASURED_EXPONENT) / unit.gamma;
    profile.maxTxW = unit.antennas * unit.maxTxPerAntennaW;
    profile.maxTxPerAntennaW = unit.maxTxPerAntennaW;
    profile.minAntennas = 1;
    profile.maxAntennas = unit.antennas;
    // The source has no transitions. Ours is TR 38.864's, whose energy is that of an even ramp
    // from light to micro sleep.
    const double wakeS = CATEGORY_1.light.transitionS;
    profile.sleep[1] = {true, unit.mutedW, wakeS, unit.awakeW * wakeS / 2};
    return profile;
}

std::string
Text(double value)
{
    std::ostringstream text;
    text.precision(15);
    text << value;
    return text.str();
}

PowerPreset
MakePreset(const PowerProfile& profile, double gridPowerDbm, const Shape& shape)
{
    PowerPreset preset{{{"StaticPowerW", Text(profile.staticW)},
                        {"AntennaPowerW", Text(profile.antennaW)},
                        {"PaEfficiency", Text(profile.paEfficiency)},
                        {"MaxTxPowerDbm", Text(WToDbm(profile.maxTxW))},
                        {"MaxTxPowerPerAntennaW",
                         Text(std::isinf(profile.maxTxPerAntennaW) ? 0 : profile.maxTxPerAntennaW)},
                        {"MinAntennas", Text(profile.minAntennas)},
                        {"MaxAntennas", Text(profile.maxAntennas)},
                        {"UplinkAntennaShare", Text(shape.uplinkAntennaShare)},
                        {"PaExponent", Text(shape.paExponent)},
                        {"PaIdlePowerW", Text(shape.paIdleW)},
                        {"MicroSleepAntennaShare", Text(shape.microSleepAntennaShare)},
                        {"MicroSleep", "true"},
                        {"MicroSleepShare", "1"}},
                       gridPowerDbm};
    const auto addSleep = [&preset](const std::string& name, const SleepCost& cost) {
        preset.attributes.emplace_back(name, cost.available ? "true" : "false");
        preset.attributes.emplace_back(name + "PowerW", Text(cost.powerW));
        preset.attributes.emplace_back(name + "Transition", Text(cost.transitionS) + "s");
        preset.attributes.emplace_back(name + "TransitionJ", Text(cost.transitionJ));
    };
    addSleep("LightSleep", profile.CostOf(Sleep::LIGHT));
    addSleep("DeepSleep", profile.CostOf(Sleep::DEEP));

    // To be off is deep sleep. A model without one has our figures, in terms of its idle draw.
    const double idleW = profile.ConsumedW(profile.minAntennas, 0);
    const SleepCost off =
        profile.CostOf(Sleep::DEEP).available
            ? profile.CostOf(Sleep::DEEP)
            : SleepCost{true, STANDBY_SHARE * idleW, RESTART_S, RESTART_S * idleW};
    preset.attributes.emplace_back("StandbyPowerW", Text(off.powerW));
    preset.attributes.emplace_back("RestartTime", Text(off.transitionS) + "s");
    preset.attributes.emplace_back("RestartJ", Text(off.transitionJ));
    return preset;
}

/// With a grid limit of the full load, rounded up to a tenth of a decibel.
PowerPreset
MakeFullLoadPreset(const PowerProfile& profile, const Shape& shape)
{
    const double fullW = profile.ConsumedW(profile.maxAntennas, profile.maxTxW) +
                         profile.maxAntennas * shape.paIdleW;
    return MakePreset(profile, std::ceil(10 * WToDbm(fullW)) / 10, shape);
}

} // namespace

std::vector<std::string>
PowerPreset::GetNames()
{
    std::vector<std::string> names{"paper"};
    for (const EarthSite& site : EARTH)
    {
        names.emplace_back(site.name);
    }
    for (const TrStation& station : TR_38_864)
    {
        names.emplace_back(station.name);
    }
    for (const MeasuredUnit& unit : MEASURED)
    {
        names.emplace_back(unit.name);
    }
    return names;
}

PowerPreset
PowerPreset::Get(const std::string& name, double wattsPerUnit)
{
    RequireRange("The number of watts per unit", wattsPerUnit, 0, 1e4);
    for (const TrStation& station : TR_38_864)
    {
        if (name == station.name)
        {
            return MakeFullLoadPreset(
                MakeProfile(station, wattsPerUnit > 0 ? wattsPerUnit : station.wattsPerUnit),
                {(station.uplinkUnits - station.microSleepUnits) /
                 (TR_ANTENNA_SHARE * (station.downlinkUnits - station.microSleepUnits))});
        }
    }
    if (wattsPerUnit > 0)
    {
        Refuse("Watts per unit are for the tr38864 presets, and the preset is \"", name, '"');
    }
    for (const EarthSite& site : EARTH)
    {
        if (name == site.name)
        {
            return MakeFullLoadPreset(MakeProfile(site), {});
        }
    }
    for (const MeasuredUnit& unit : MEASURED)
    {
        if (name == unit.name)
        {
            const double paIdleW = unit.standingW / unit.antennas / unit.downlinkShare;
            PowerPreset preset =
                MakeFullLoadPreset(MakeProfile(unit), {1, MEASURED_EXPONENT, paIdleW, 1});
            preset.downlinkShare = unit.downlinkShare;
            return preset;
        }
    }
    if (name != "paper")
    {
        std::string allowed;
        for (const std::string& known : GetNames())
        {
            allowed += (allowed.empty() ? "" : "|") + known;
        }
        Refuse("The preset is \"", name, "\", but must be one of ", allowed);
    }
    return MakePreset(PowerProfile{}, 50, {});
}

void
PowerPreset::ApplyTo(PowerModel& model) const
{
    for (const auto& [name, value] : attributes)
    {
        model.SetAttribute(name, StringValue(value));
    }
}

void
PowerPreset::ApplyTo(PowerSupply& supply) const
{
    supply.SetAttribute("GridPowerDbm", DoubleValue(gridPowerDbm));
}

void
PowerPreset::SetDefaults() const
{
    for (const auto& [name, value] : attributes)
    {
        Config::SetDefault("ns3::mmimo::PowerModel::" + name, StringValue(value));
    }
    Config::SetDefault("ns3::mmimo::PowerSupply::GridPowerDbm", DoubleValue(gridPowerDbm));
}

} // namespace ns3::mmimo
