// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-network-flags.h"

#include "../../../model/internal/mmimo-check.h"
#include "../../../model/internal/mmimo-note.h"
#include "../../internal/mmimo-study-defaults.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/mmimo-panel.h"
#include "ns3/mmimo-power-preset.h"
#include "ns3/mmimo-switch-off-controller.h"
#include "ns3/mmimo-three-gpp-adapter.h"
#include "ns3/mmimo-units.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::mmimo
{
namespace
{

void
AddFlags(Flags& flags, NetworkOptions& options)
{
    ScenarioSettings& scenario = options.scenario;
    flags.Duration("duration",
                   "Simulated time, rounded up to whole intervals",
                   options.duration,
                   1e-6,
                   1e8);
    flags.Duration("warmup",
                   "The first part of the duration, which the summary leaves out",
                   scenario.warmup,
                   0,
                   1e8);
    flags.Boolean("traces", "Write the CSV files beside summary.json", options.traces);
    flags.Boolean("map",
                  "Write map.csv, with the best server and its SINR at each place",
                  options.map);
    flags.Boolean("pcap", "Write a pcap file for each radio", options.pcap);

    flags.Choice("traffic",
                 "What each user sends or gets",
                 scenario.traffic,
                 {"udp", "ftp", "tcp", "ping", "full", "none"});
    flags.Choice("direction", "Of the traffic", scenario.direction, {"down", "up"});
    flags.Text("rate", "Of udp, and the mean of ftp, for each user", options.rate);
    flags.Count("packetSize", "The UDP payload, in bytes", scenario.packetBytes, 1, 65507);
    flags.Count("fileBytes", "The size of each file of ftp", scenario.fileBytes, 1, 1000000000);
    flags.Attribute("delayTarget", "LoadAllocator::DelayTarget");

    flags.Choice("preset",
                 "The power model that the next flags start from",
                 options.preset,
                 PowerPreset::GetNames());
    flags.AddPowerFlags();
    flags.Attribute("microSleep", "BaseStationNetDevice::MicroSleepWhenIdle");
    flags.Attribute("microDtx", "PowerModel::MicroDtx");
    flags.Attribute("sleep", "BaseStationNetDevice::Sleep");
    flags.Attribute("sleepAfter", "BaseStationNetDevice::SleepAfter");
    flags.Attribute("uplinkPower", "PowerModel::UplinkPower");
    flags.Boolean("userEnergy",
                  "Count the energy of the users' radios, by TR 38.840",
                  options.userEnergy);
    flags.Attribute("supply", "ScheduledSupply::File");
    flags.AddScheduleFlags("supply", "ScheduledSupply");
    flags.Real("batteryJ",
               "Run each station from a battery with this much energy",
               options.batteryJ,
               0,
               1e9);

    flags.Choice("allocator",
                 "Chooses antennas and power",
                 options.allocator,
                 {"dual", "fixed", "exact", "efficiency", "load"});
    flags.Attribute("antennas", "FixedAllocator::Antennas");
    flags.Attribute("txPowerDbm", "FixedAllocator::TxPowerDbm");
    flags.Attribute("rounding", "DualAllocator::Rounding");
    flags.Attribute("coordination", "BaseStationNetDevice::Coordination");
    flags.Choice("scheduler",
                 "Round robin, proportional fair or maximum rate",
                 options.scheduler,
                 {"rr", "pf", "maxRate"});
    flags.Attribute("grouping", "UserScheduler::Grouping");
    flags.Choice("queueDisc",
                 "For each user in each direction",
                 options.queueDisc,
                 {"none", "fqcodel", "codel", "pie"});
    flags.Attribute("interval", "BaseStationNetDevice::Interval");
    flags.Attribute("downlinkShare", "BaseStationNetDevice::DownlinkShare");
    flags.Attribute("numerology", "ChannelModel::Numerology");
    flags.Attribute("tddPattern", "ChannelModel::TddPattern");
    flags.Attribute("syncPeriod", "ChannelModel::SyncPeriod");
    flags.Attribute("precoder", "BaseStationNetDevice::Precoder");
    flags.Attribute("streams", "BaseStationNetDevice::Streams");
    flags.Attribute("userAntennas", "UserNetDevice::Antennas");
    flags.Attribute("layers", "BaseStationNetDevice::Layers");
    flags.Attribute("link", "BaseStationNetDevice::Link");
    flags.Attribute("handover", "UserNetDevice::Handover");
    flags.Attribute("hysteresisDb", "A3Rule::HysteresisDb");
    flags.Attribute("timeToTrigger", "A3Rule::TimeToTrigger");
    flags.Attribute("interruption", "UserNetDevice::HandoverInterruption");
    flags.Attribute("coverageDbm", "UserNetDevice::CoverageDbm");
    flags.Choice("controller",
                 "Decides across cells, and makes --handover the default",
                 options.controller,
                 {"none", "switchOff"});

    flags.Attribute("subcarriers", "ChannelModel::Subcarriers");
    flags.Attribute("carrierHz", "ChannelModel::CarrierHz");
    flags.Attribute("bandwidthHz", "ChannelModel::BandwidthHz");
    flags.Attribute("shadowingDb", "ChannelModel::ShadowingDb");
    flags.Attribute("shadowingDistanceM", "ChannelModel::ShadowingDistanceM");
    flags.Attribute("coherenceTime", "ChannelModel::CoherenceTime");
    flags.Attribute("fading", "ChannelModel::Fading");
    flags.Attribute("weakInterference", "ChannelModel::WeakInterference");
    flags.Attribute("threads", "ChannelModel::Threads");
    flags.Attribute("estimation", "ChannelModel::Estimation");
    flags.Attribute("pilotReuse", "ChannelModel::PilotReuse");
    flags.Attribute("pilotAssignment", "ChannelModel::PilotAssignment");
    flags.Attribute("powerControl", "ChannelModel::PowerControl");
    flags.Attribute("p0Dbm", "ChannelModel::PowerControlP0Dbm");
    flags.Attribute("alpha", "ChannelModel::PowerControlAlpha");
    flags.Attribute("delaySpreadS", "ChannelModel::DelaySpreadS");
    flags.Attribute("doppler", "ChannelModel::Doppler");
    flags.Choice("multipath",
                 "With scattering, correlated antennas; with 3gpp, the fading of TR 38.901",
                 options.multipath,
                 {"rayleigh", "scattering", "3gpp"});
    flags.Attribute("angularSpreadDeg", "ScatteringSource::AngularSpreadDeg");
    flags.Attribute("arrayColumns", "ScatteringSource::Columns");
    flags.Attribute("csiBits", "ChannelModel::CsiBits");
    flags.Attribute("csiDelay", "ChannelModel::CsiDelay");
}

std::string
DefaultText(const std::string& attribute)
{
    return GetDefault(attribute)->SerializeToString(nullptr);
}

DataRate
ParseRate(const std::string& text)
{
    std::istringstream in(text);
    DataRate rate;
    if (!(in >> rate) || !in.eof() || rate < DataRate(1) || rate > DataRate(1000000000000))
    {
        throw std::invalid_argument("--rate is \"" + text +
                                    "\", but must be a rate from 1bps to 1000Gbps, such as 20Mbps");
    }
    return rate;
}

/// With 3gpp, a path loss of TR 38.901 gets its clusters, and any other ns-3's channel.
bool
UsesAdapter(const NetworkOptions& options)
{
    return options.multipath == "3gpp" && options.scenario.pathLoss == "macro";
}

/// Sets what goes with the multipath, and keeps MaxAntennas within the array.
void
FitArrays(NetworkOptions& options)
{
    ScenarioSettings& scenario = options.scenario;
    const bool clusters = options.multipath == "3gpp" && !UsesAdapter(options);
    if (clusters != Default<BooleanValue>("ChannelModel::Clusters"))
    {
        Config::SetDefault("ns3::mmimo::ChannelModel::Clusters", BooleanValue(clusters));
    }
    scenario.panels = scenario.panels || clusters;
    uint64_t most = Default<UintegerValue>("PowerModel::MaxAntennas");
    if (UsesAdapter(options))
    {
        most = std::min(most,
                        Default<UintegerValue>("ThreeGppAdapter::Rows") *
                            Default<UintegerValue>("ThreeGppAdapter::Columns"));
        scenario.stationHeightM = 25;
        scenario.userHeightM = 1.5;
    }
    else if (scenario.panels)
    {
        most = std::min<uint64_t>(most, CreateObject<Panel>()->GetChains());
    }
    if (most < Default<UintegerValue>("PowerModel::MaxAntennas"))
    {
        Config::SetDefault("ns3::mmimo::PowerModel::MaxAntennas", UintegerValue(most));
    }
}

/// A measured unit sends in its own share of the time, unless that leaves a needed uplink none.
void
OfferDownlinkShare(const NetworkOptions& options)
{
    const std::string attribute = "BaseStationNetDevice::DownlinkShare";
    const double share = PowerPreset::Get(options.preset).downlinkShare;
    if (share == 0 || HasOwnDefault(attribute) || DefaultText("ChannelModel::TddPattern") != "none")
    {
        return;
    }
    if (share == 1 && options.scenario.UsesUplink())
    {
        Note("--preset=",
             options.preset,
             " is an FDD unit, but here the uplink's traffic needs time on the same band. With a "
             "--downlinkShare of ",
             Default<DoubleValue>(attribute),
             ", the amplifiers draw that share of their published watts");
        return;
    }
    OfferDefault(attribute, DoubleValue(share));
}

/// Sets the defaults that follow from other flags. What the command line says itself still wins.
void
ApplyDefaults(NetworkFlags& flags, ScenarioFlags& study, NetworkOptions& options)
{
    const std::string preset = ScenarioHelper::GetPowerPreset(study.GetName());
    if (study.IsStandard())
    {
        const std::string fading = DefaultText("ChannelModel::Fading");
        flags.Withdraw();
        study.Select(fading);
        options.preset = preset;
        options.scheduler = "pf";
        options.multipath = Default<BooleanValue>("ChannelModel::Clusters") ? "3gpp" : "rayleigh";
        options.map = options.traces;
        flags.Reapply();
    }
    if (options.preset != preset)
    {
        PowerPreset::Get(options.preset).SetDefaults();
    }
    study.Reconcile();
    if (study.HasPaths())
    {
        options.multipath = "rayleigh";
        options.map = false;
    }
    FitArrays(options);
    if (const uint64_t layers = Default<UintegerValue>("BaseStationNetDevice::Layers");
        layers > Default<UintegerValue>("BaseStationNetDevice::Streams"))
    {
        Config::SetDefault("ns3::mmimo::BaseStationNetDevice::Streams", UintegerValue(layers));
    }
    if (options.ownController || options.controller != "none")
    {
        Config::SetDefault("ns3::mmimo::UserNetDevice::Handover", BooleanValue(true));
    }
    flags.Reapply();
    if (flags.WasGiven("sleep") && DefaultText("BaseStationNetDevice::Sleep") == "none")
    {
        if (flags.WasGiven("microSleep") &&
            Default<BooleanValue>("BaseStationNetDevice::MicroSleepWhenIdle"))
        {
            Refuse("--sleep is none, but --microSleep is --sleep=micro");
        }
        Config::SetDefault("ns3::mmimo::BaseStationNetDevice::MicroSleepWhenIdle",
                           BooleanValue(false));
    }
    OfferDownlinkShare(options);
    study.ReadPaths();
    if (const std::string fading = DefaultText("ChannelModel::Fading");
        options.multipath != "rayleigh" && fading != "explicit")
    {
        Refuse("--multipath=",
               options.multipath,
               " needs channel vectors, so Fading must be explicit and not ",
               fading);
    }
    if (!options.scenario.panels && Default<BooleanValue>("ChannelModel::Clusters"))
    {
        Refuse("The clusters of TR 38.901 need --panels. Without them, set --multipath=rayleigh");
    }
    if (!HasOwnDefault("FixedAllocator::Antennas"))
    {
        ResetDefault("FixedAllocator::Antennas");
        const uint64_t usual = Default<UintegerValue>("FixedAllocator::Antennas");
        const uint64_t fitting =
            std::min(std::max(usual, Default<UintegerValue>("PowerModel::MinAntennas")),
                     Default<UintegerValue>("PowerModel::MaxAntennas"));
        if (fitting != usual)
        {
            OfferDefault("FixedAllocator::Antennas", UintegerValue(fitting));
        }
    }
    flags.RefuseAttributes({"ScheduledHarvester"},
                           "this program has no harvester; mmimo-solar has");
    options.scenario.rate = ParseRate(options.rate);
    if (options.scenario.HasPackets())
    {
        options.scenario.delayTarget = Default<TimeValue>("LoadAllocator::DelayTarget");
    }
    if (options.scenario.CountUsers() > MAX_USERS)
    {
        throw std::invalid_argument("--cells times --users must be at most " +
                                    std::to_string(MAX_USERS));
    }
}

void
WarnOfIdleFlags(Flags& flags, const NetworkOptions& options)
{
    const auto warn = [&](const std::string& flag, bool used, const std::string& when) {
        flags.NoteIfIdle(flag, used, when);
    };
    const ScenarioSettings& scenario = options.scenario;
    warn("antennas", options.allocator == "fixed", "--allocator=fixed");
    warn("txPowerDbm", options.allocator == "fixed", "--allocator=fixed");

    warn("distance", scenario.cells == 1, "--cells=1");
    warn("carShare", scenario.indoorShare < 1, "users outdoors");
    warn("siteDistance",
         scenario.cells > 1 || (scenario.panels && !scenario.onCircles),
         "several --cells");
    const bool hasRate = scenario.traffic == "udp" || scenario.traffic == "ftp";
    warn("rate", hasRate, "--traffic=udp or ftp");
    warn("fileBytes", scenario.traffic == "ftp", "--traffic=ftp");
    for (const char* flag : {"microSleep", "sleep"})
    {
        warn(flag,
             scenario.traffic != "full" || scenario.cells > 1 || scenario.users == 0 ||
                 DefaultText("ChannelModel::TddPattern") != "none",
             "--traffic that pauses, or a --tddPattern");
    }
    const bool staysOn = !Default<BooleanValue>("BaseStationNetDevice::MicroSleepWhenIdle") &&
                         DefaultText("BaseStationNetDevice::Sleep") == "none";
    if (staysOn && (flags.WasGiven("microSleep") || flags.WasGiven("sleep")) &&
        Default<BooleanValue>("PowerModel::MicroDtx"))
    {
        Note("With --microDtx, a station micro-sleeps in all symbols without data, whatever "
             "--microSleep or --sleep says. For one that stays on, give --microDtx=false too");
    }
    warn("uplinkPower",
         scenario.UsesUplink() || !Default<BooleanValue>("PowerModel::MicroDtx"),
         "--traffic in the uplink, or --microDtx=false");
    if (flags.WasGiven("sleep") && options.allocator == "load")
    {
        Note("--allocator=load chooses its own sleep, unless its AllowSleep is false. --sleep only "
             "deepens that, whatever the --delayTarget");
    }
    for (const auto& [flag, attribute] :
         {std::pair("sleepAfter", "BaseStationNetDevice::SleepAfter"),
          std::pair("delayTarget", "LoadAllocator::DelayTarget")})
    {
        if (scenario.HasPackets() && flags.WasGiven(flag) &&
            Default<TimeValue>(attribute) >= std::max(options.duration, Seconds(1)))
        {
            Note("--",
                 flag,
                 " is no shorter than the --duration. A number without a unit is in seconds");
        }
    }
    warn("direction", scenario.traffic != "none", "some --traffic");
    warn("queueDisc", scenario.HasPackets(), "--traffic that has packets");
    warn("packetSize", hasRate, "--traffic=udp or ftp");
    const std::string estimation = DefaultText("ChannelModel::Estimation");
    warn("pilotReuse",
         estimation != "perfect" && estimation != "feedback",
         "--estimation=mmse, ls or elementwise");
    for (const char* flag : {"powerControl", "p0Dbm", "alpha"})
    {
        warn(flag,
             scenario.UsesUplink() || (estimation != "perfect" && estimation != "feedback"),
             "--traffic in the uplink, or an --estimation from pilots");
    }
    warn("interruption",
         scenario.cells > 1 && (Default<BooleanValue>("UserNetDevice::Handover") ||
                                options.controller != "none" || options.ownController),
         "--handover or a --controller, and several --cells");
    warn("shadowingDistanceM",
         Default<DoubleValue>("ChannelModel::ShadowingDb") > 0,
         "a --shadowingDb above 0");
    const bool shares = Default<UintegerValue>("BaseStationNetDevice::Streams") > 1;
    warn("grouping", shares, "several --streams");
    const bool vectors = DefaultText("ChannelModel::Fading") == "explicit";
    warn("weakInterference", scenario.cells > 1 || !vectors, "several --cells");

    // These may have an effect, but hardly the expected one.
    const bool lone = scenario.CountUsers() == 1;
    if (flags.WasChanged("scheduler") && lone)
    {
        Note("With one user, the --scheduler has nobody to choose from");
    }
    if (flags.WasChanged("streams") && shares && lone &&
        Default<UintegerValue>("BaseStationNetDevice::Layers") == 1)
    {
        Note("One user with one layer takes only one of the --streams");
    }
    if (flags.WasChanged("estimation") && !vectors &&
        (estimation == "ls" || estimation == "elementwise"))
    {
        Note("Without channel vectors, --estimation=", estimation, " is like mmse");
    }
    const std::string precoder = DefaultText("BaseStationNetDevice::Precoder");
    if (flags.WasChanged("precoder") && !shares && (precoder == "zf" || precoder == "rzf"))
    {
        Note("With --streams=1, --precoder=",
             precoder,
             " has no other beam to null, and is like mrt");
    }
    if (flags.WasChanged("doppler") && scenario.speedMps == 0)
    {
        Note("Without a --speed, the fading of --doppler stands still");
    }
    if (flags.WasChanged("rounding") && options.allocator == "dual" &&
        (shares || options.scheduler == "pf" ||
         (scenario.cells > 1 && DefaultText("BaseStationNetDevice::Coordination") != "none")))
    {
        Note(
            "--rounding holds for the paper's algorithm, and so not where users share subcarriers, "
            "have unequal weights or meet prices");
    }
}

void
ChooseParts(NetworkHelper& helper, const Flags& flags, NetworkOptions& options)
{
    const std::map<std::string, std::string> types{{"dual", "DualAllocator"},
                                                   {"fixed", "FixedAllocator"},
                                                   {"exact", "ExactAllocator"},
                                                   {"efficiency", "EfficiencyAllocator"},
                                                   {"load", "LoadAllocator"},
                                                   {"rr", "RoundRobinScheduler"},
                                                   {"pf", "ProportionalFairScheduler"},
                                                   {"maxRate", "MaxRateScheduler"}};
    // Where an attribute has chosen in the flag's place, the summary must say so.
    const auto follow = [&](const std::string& attribute, std::string& word) {
        const std::string type = DefaultText("BaseStationNetDevice::" + attribute);
        word = type == "ns3::mmimo::" + types.at(word) ? word : type;
    };
    flags.WasGiven("allocator") ? helper.SetAllocator("ns3::mmimo::" + types.at(options.allocator))
                                : follow("Allocator", options.allocator);
    flags.WasGiven("scheduler") ? helper.SetScheduler("ns3::mmimo::" + types.at(options.scheduler))
                                : follow("Scheduler", options.scheduler);
    if (!DefaultText("ScheduledSupply::File").empty())
    {
        helper.SetSupply("ns3::mmimo::ScheduledSupply");
    }
    if (flags.WasGiven("queueDisc"))
    {
        const std::map<std::string, std::string> discs{{"none", "none"},
                                                       {"fqcodel", "ns3::FqCoDelQueueDisc"},
                                                       {"codel", "ns3::CoDelQueueDisc"},
                                                       {"pie", "ns3::PieQueueDisc"}};
        helper.SetUserAttribute("QueueDisc", StringValue(discs.at(options.queueDisc)));
    }
    else
    {
        options.queueDisc = DefaultText("UserNetDevice::QueueDisc");
    }
    if (options.userEnergy)
    {
        helper.SetUserAttribute("EnergyModel", StringValue("ns3::mmimo::UserEnergyModel"));
    }
    if (UsesAdapter(options))
    {
        helper.SetChannelAttribute("ThreeGpp", PointerValue(CreateObject<ThreeGppAdapter>()));
    }
    if (options.multipath == "scattering")
    {
        helper.SetChannelAttribute("Source", StringValue("ns3::mmimo::ScatteringSource"));
    }
}

void
ChooseController(NetworkHelper& helper, Flags& flags, const NetworkOptions& options)
{
    const ScenarioHelper& layout = options.scenario;
    flags.NoteIfIdle("handover", layout.cells > 1, "several --cells");
    flags.NoteIfIdle("controller", layout.cells > 1, "several --cells");
    if (options.ownController)
    {
        helper.SetController(options.ownController);
    }
    if (options.controller == "switchOff")
    {
        const Ptr<Controller> rule = CreateObject<SwitchOffController>();
        if (options.ownController)
        {
            options.ownController->Delegate(rule);
        }
        else
        {
            helper.SetController(rule);
        }
        if (const Time memory = Default<TimeValue>("SwitchOffController::Memory");
            options.duration <= memory)
        {
            Note("--controller=switchOff watches the traffic for its Memory of ",
                 memory.GetSeconds(),
                 " s before any cell goes off, and the --duration is no longer");
        }
    }
    const double fastestMps =
        std::max(layout.speedMps, layout.carShare > 0 ? layout.carSpeedMps : 0);
    const bool travels = layout.Travels(helper);
    flags.NoteIfIdle("motion", fastestMps > 0, "a --speed");
    flags.NoteIfIdle("speed",
                     travels || options.multipath == "3gpp" ||
                         Default<BooleanValue>("ChannelModel::Doppler"),
                     "--motion=travel, --doppler or --multipath=3gpp");
    const double pathM = fastestMps * options.duration.GetSeconds();
    if (travels && layout.cells > 1 && pathM > layout.siteDistanceM / 2)
    {
        if (!Default<BooleanValue>("UserNetDevice::Handover"))
        {
            Note("Users move ",
                 pathM,
                 " m and keep their first station. With --handover they change it");
        }
        else if (!layout.wraparound)
        {
            Note("Users move ",
                 pathM,
                 " m, so some leave the network. With --wraparound they stay in it");
        }
    }
}

} // namespace

NetworkFlags::NetworkFlags(NetworkOptions& options)
    : Flags("mmimo-network.cc",
            "Sends traffic through massive-MIMO cells, and traces every interval."),
      m_options(options),
      m_study(*this, options.scenario)
{
    // ns-3's own TCP defaults would limit the rate before the radio does.
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
    Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(1 << 20));
    Config::SetDefault("ns3::TcpSocket::RcvBufSize", UintegerValue(1 << 20));

    // So would PIE's room for 25 packets. This is the size of FqCoDel.
    Config::SetDefault("ns3::PieQueueDisc::MaxSize", StringValue("10240p"));

    AddFlags(*this, options);
}

void
NetworkFlags::Settle()
{
    ApplyDefaults(*this, m_study, m_options);
    WarnOfIdleFlags(*this, m_options);
}

NetworkHelper&
NetworkFlags::Configure(NetworkHelper& helper)
{
    ChooseParts(helper, *this, m_options);
    ChooseController(helper, *this, m_options);
    Correct("motion",
            StringValue(m_options.scenario.Travels(helper) ? "travel" : "stay"),
            "that follows --handover");

    return helper;
}

void
NetworkFlags::Follow(const BaseStationNetDevice& station)
{
    if (const std::string pattern = DefaultText("ChannelModel::TddPattern"); pattern != "none")
    {
        const std::string cause = "the slots are those of the --tddPattern " + pattern;
        Correct("interval", TimeValue(station.GetInterval()), cause);
        Correct("downlinkShare", DoubleValue(station.GetTimeShare(Direction::DOWNLINK)), cause);
    }
    if (!WasGiven("coordination") && DefaultText("BaseStationNetDevice::Coordination") == "auto")
    {
        PointerValue allocator;
        station.GetAttribute("Allocator", allocator);
        const bool saves =
            allocator.Get<Allocator>()->GetNetworkObjective() == NetworkObjective::ENERGY;
        Correct("coordination", StringValue(saves ? "none" : "prices"), "that follows --allocator");
    }
    const PowerProfile power = station.GetPowerModel()->GetProfile();
    if (const double mostW = power.MaxTxW(power.maxAntennas, HUGE_VAL);
        mostW < power.maxTxW * (1 - 1e-9))
    {
        Correct("maxTxPowerDbm",
                DoubleValue(WToDbm(mostW)),
                "no antenna radiates more than its MaxTxPowerPerAntennaW");
    }
}

} // namespace ns3::mmimo
