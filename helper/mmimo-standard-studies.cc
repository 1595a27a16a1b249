// SPDX-License-Identifier: GPL-2.0-only

// The set-ups that ScenarioHelper::Select knows. doc/scenarios.rst gives their sources.

#include "../model/internal/mmimo-check.h"
#include "internal/mmimo-study-defaults.h"

#include "ns3/double.h"
#include "ns3/mmimo-power-preset.h"
#include "ns3/mmimo-scenario-helper.h"
#include "ns3/string.h"

namespace ns3::mmimo
{
namespace
{

using Defaults = std::vector<std::pair<const char*, const char*>>;

constexpr double KM_PER_H = 1 / 3.6;

struct StandardStudy
{
    const char* name;
    const char* pathLoss;
    double siteDistanceM;
    double stationHeightM;
    double nearestM;
    double indoorShare;
    double highLossShare;
    double carKmPerH; ///< 0 if those outdoors walk
    const char* powerPreset;
    Defaults defaults;
    Defaults withVectors; ///< for explicit fading alone
};

const std::vector<StandardStudy>&
GetStudies()
{
    // clang-format off
    static const std::vector<StandardStudy> studies{
        {"uma", "uma", 500, 25, 35, 0.8, 0, 0, "tr38864-set1-cat1",
         {{"ChannelModel::BandwidthHz", "100e6"},
          {"ChannelModel::Numerology", "30kHz"},
          {"ChannelModel::Subcarriers", "39"},
          {"ChannelModel::CoherenceTime", "5ms"},
          {"Panel::SubarrayRows", "2"},
          {"Panel::ElectricalTiltDeg", "12"},
          {"PowerModel::UplinkPower", "true"},
          {"RadioNetDevice::NoiseFigureDb", "9"}},
         {}},
        {"umi", "umi", 200, 10, 10, 0.8, 0.5, 0, "tr38864-set2-cat1",
         {{"ChannelModel::BandwidthHz", "20e6"},
          {"ChannelModel::Numerology", "30kHz"},
          {"ChannelModel::CoherenceTime", "5ms"},
          {"Panel::Rows", "4"},
          {"Panel::SubarrayRows", "2"},
          {"Panel::ElectricalTiltDeg", "12"},
          {"PowerModel::MaxTxPowerDbm", "44"},
          {"RadioNetDevice::NoiseFigureDb", "9"}},
         {}},
        {"rma", "rma", 1732, 35, 10, 0.5, 0, 120, "tr38864-set2-cat1",
         {{"ChannelModel::BandwidthHz", "10e6"},
          {"ChannelModel::Numerology", "15kHz"},
          {"ChannelModel::CoherenceTime", "5ms"},
          {"ChannelModel::DmrsPositions", "2"},
          {"Panel::Columns", "16"},
          {"Panel::SubarrayRows", "8"},
          {"Panel::ElectricalTiltDeg", "10"},
          {"PowerModel::MaxTxPowerDbm", "46"},
          {"RadioNetDevice::NoiseFigureDb", "7"}},
         {}},
        {"dense-urban", "uma", 200, 25, 10, 0.8, 0.2, 30, "tr38864-set2-cat1",
         {{"ChannelModel::BandwidthHz", "10e6"},
          {"ChannelModel::Numerology", "15kHz"},
          {"ChannelModel::CoherenceTime", "5ms"},
          {"Panel::SubarrayRows", "4"},
          {"Panel::ElectricalTiltDeg", "12"},
          {"PowerModel::MaxTxPowerDbm", "41"},
          {"RadioNetDevice::NoiseFigureDb", "7"}},
         {{"UserNetDevice::Antennas", "4"},
          {"BaseStationNetDevice::Layers", "4"},
          {"ChannelModel::CoherenceSymbols", "3360"}}},
    };
    // clang-format on
    return studies;
}

const StandardStudy&
FindStudy(const std::string& name)
{
    std::string allowed = "paper";
    for (const StandardStudy& study : GetStudies())
    {
        if (name == study.name)
        {
            return study;
        }
        allowed += std::string("|") + study.name;
    }
    Refuse("The scenario is \"", name, "\", but must be one of ", allowed);
}

void
SetDefaults(const Defaults& defaults)
{
    for (const auto& [attribute, value] : defaults)
    {
        OfferDefault(attribute, StringValue(value));
    }
}

ScenarioHelper
Apply(const StandardStudy& study, Fidelity fidelity)
{
    const PowerPreset preset = PowerPreset::Get(study.powerPreset);
    for (const auto& [attribute, value] : preset.attributes)
    {
        OfferDefault("PowerModel::" + attribute, StringValue(value));
    }
    OfferDefault("PowerSupply::GridPowerDbm", DoubleValue(preset.gridPowerDbm));
    const bool vectors = fidelity == Fidelity::EXPLICIT;
    const char* other = fidelity == Fidelity::NONE ? "none" : "statistical";
    SetDefaults({{"ChannelModel::CarrierHz", "4e9"},
                 {"ChannelModel::Subcarriers", "0"},
                 {"ChannelModel::TddPattern", "DDDSU"},
                 {"ChannelModel::SyncPeriod", "20ms"},
                 {"ChannelModel::Overhead", "counted"},
                 {"ChannelModel::DmrsBundle", "4"},
                 {"ChannelModel::CalibrationError", vectors ? "0.01" : "0"},
                 {"BaseStationNetDevice::Reports", "cqi"},
                 {"ChannelModel::ShadowingDb", "0"},
                 {"ChannelModel::Fading", vectors ? "explicit" : other},
                 {"ChannelModel::Clusters", vectors ? "true" : "false"},
                 {"ChannelModel::Estimation", "mmse"},
                 {"ChannelModel::PilotReuse", "3"},
                 {"ChannelModel::PilotAssignment", "gain"},
                 {"ChannelModel::PowerControl", "fractional"},
                 {"Tr38901PathLoss::Correlated", "true"},
                 {"Panel::RowSpacing", "0.8"},
                 {"PowerModel::MicroDtx", "true"},
                 {"BaseStationNetDevice::Link", "nr"},
                 {"BaseStationNetDevice::Precoder", vectors ? "rzf" : "zf"},
                 {"BaseStationNetDevice::Streams", "12"},
                 {"BaseStationNetDevice::Scheduler", "ns3::mmimo::ProportionalFairScheduler"},
                 {"BaseStationNetDevice::UplinkScheduler", "ns3::mmimo::ProportionalFairScheduler"},
                 {"BaseStationNetDevice::Coordination", "auto"},
                 {"BaseStationNetDevice::MicroSleepWhenIdle", "true"}});
    SetDefaults(study.defaults);
    SetDefaults(vectors ? study.withVectors : Defaults{});

    ScenarioHelper scenario;
    scenario.cells = 21;
    scenario.sectors = 3;
    scenario.users = 10;
    scenario.siteDistanceM = study.siteDistanceM;
    scenario.wraparound = true;
    scenario.nearestM = study.nearestM;
    scenario.stationHeightM = study.stationHeightM;
    scenario.userHeightM = 1.5;
    scenario.panels = true;
    scenario.pathLoss = study.pathLoss;
    scenario.indoorShare = study.indoorShare;
    scenario.highLossShare = study.highLossShare;
    scenario.carShare = study.carKmPerH > 0 ? 1 : 0;
    scenario.speedMps = 3 * KM_PER_H;
    scenario.carSpeedMps = study.carKmPerH * KM_PER_H;
    scenario.motion = "auto";
    scenario.stationNoiseFigureDb = 5;
    return scenario;
}

} // namespace

std::vector<std::string>
ScenarioHelper::GetNames()
{
    std::vector<std::string> names{"paper"};
    for (const StandardStudy& study : GetStudies())
    {
        names.emplace_back(study.name);
    }
    return names;
}

ScenarioHelper
ScenarioHelper::Select(const std::string& name, Fidelity fidelity)
{
    const StandardStudy* const study = name == "paper" ? nullptr : &FindStudy(name);
    WithdrawDefaults();
    return study != nullptr ? Apply(*study, fidelity) : ScenarioHelper{};
}

std::string
ScenarioHelper::GetPowerPreset(const std::string& name)
{
    return name == "paper" ? name : FindStudy(name).powerPreset;
}

} // namespace ns3::mmimo
