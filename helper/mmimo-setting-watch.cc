// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-setting-watch.h"

#include "../model/internal/mmimo-check.h"
#include "../model/internal/mmimo-note.h"

#include "ns3/boolean.h"
#include "ns3/data-rate.h"
#include "ns3/double.h"
#include "ns3/integer.h"
#include "ns3/mmimo-load-allocator.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/nstime.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/queue-size.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <set>
#include <sstream>
#include <utility>

namespace ns3::mmimo
{
namespace
{

const std::string PREFIX = "ns3::mmimo::";

/// A value that tells when it is copied.
template <typename Value>
class Telltale : public Value
{
  public:
    Telltale(const Value& value, std::shared_ptr<bool> copied)
        : Value(value),
          m_copied(std::move(copied))
    {
    }

    Ptr<AttributeValue> Copy() const override
    {
        *m_copied = true;
        return Value::Copy();
    }

  private:
    std::shared_ptr<bool> m_copied;
};

/// Null if the value is of none of the kinds.
template <typename... Kinds>
Ptr<const AttributeValue>
MakeTelltale(const AttributeValue& value, const std::shared_ptr<bool>& copied)
{
    Ptr<const AttributeValue> telltale;
    ((dynamic_cast<const Kinds*>(&value) &&
      (telltale = Create<Telltale<Kinds>>(static_cast<const Kinds&>(value), copied))) ||
     ...);
    return telltale;
}

/// A value in full, as ns-3 writes a double with only six digits.
std::string
Show(const AttributeValue& value, const Ptr<const AttributeChecker>& checker)
{
    std::ostringstream text;
    text.precision(17);
    if (const auto* real = dynamic_cast<const DoubleValue*>(&value))
    {
        text << real->Get();
    }
    else if (const auto* time = dynamic_cast<const TimeValue*>(&value))
    {
        text << time->Get().GetTimeStep();
    }
    else
    {
        text << value.SerializeToString(checker);
    }
    return text.str();
}

/// An attribute that, with a certain value, leaves others of its class with no effect.
struct Switch
{
    std::string type;
    std::string name;
    std::string offValue; ///< or several, joined by " or "
    std::vector<std::string> attributes;
};

/// Null if the attribute has none.
const Switch*
FindSwitch(const TypeId& type, const std::string& attribute)
{
    static const std::vector<Switch> switches{
        {"PowerModel",
         "MicroSleep",
         "false",
         {"MicroSleepShare", "MicroSleepAntennaShare", "MicroDtx"}},
        {"PowerModel",
         "LightSleep",
         "false",
         {"LightSleepPowerW", "LightSleepTransition", "LightSleepTransitionJ"}},
        {"PowerModel",
         "DeepSleep",
         "false",
         {"DeepSleepPowerW", "DeepSleepTransition", "DeepSleepTransitionJ"}},
        {"BatterySupply", "Policy", "greedy", {"Lifetime", "FloorPowerW"}},
        {"ScheduledSupply", "File", "", {"Column", "Unit", "Start", "DateOrder"}},
        {"ScheduledHarvester", "File", "", {"Column", "Unit", "Start", "DateOrder"}},
        {"BaseStationNetDevice", "Link", "shannon", {"MaxTransmissions", "MaxBoostDb"}},
        {"BaseStationNetDevice", "Coordination", "none", {"PricePeriod", "PriceDelay"}},
        {"ChannelModel",
         "Estimation",
         "perfect or feedback",
         {"PilotReuse", "CoherenceSymbols", "PilotAssignment", "Sounding"}},
        {"ChannelModel", "Numerology", "none", {"DownlinkOverhead", "UplinkOverhead"}},
        {"ChannelModel", "TddPattern", "none", {"SpecialSlot"}},
        {"ChannelModel", "SyncPeriod", "0", {"SyncBlocks"}},
        {"ChannelModel", "PowerControl", "none", {"PowerControlP0Dbm", "PowerControlAlpha"}},
        {"PowerModel", "UplinkPower", "false", {"UplinkAntennaShare"}},
        {"PowerModel", "UplinkAntennaShare", "1", {"UplinkPower"}},
        {"ChannelModel",
         "Estimation",
         "perfect or mmse or ls or elementwise",
         {"CsiBits", "CsiDelay"}},
        {"ScatteringSource", "Columns", "0", {"ElevationSpreadDeg"}},
    };
    for (const Switch& known : switches)
    {
        if (type.GetName() == PREFIX + known.type &&
            std::count(known.attributes.begin(), known.attributes.end(), attribute) > 0)
        {
            return &known;
        }
    }
    return nullptr;
}

template <typename Action>
void
ForEachAttribute(Action action)
{
    for (uint16_t t = 0; t < TypeId::GetRegisteredN(); ++t)
    {
        TypeId type = TypeId::GetRegistered(t);
        for (size_t a = 0; a < type.GetAttributeN(); ++a)
        {
            action(type, a);
        }
    }
}

/// The objects that are aggregated to an object, or that its attributes point to.
std::vector<Ptr<Object>>
GetParts(const Ptr<Object>& object)
{
    std::vector<Ptr<Object>> parts;
    for (auto aggregates = object->GetAggregateIterator(); aggregates.HasNext();)
    {
        parts.push_back(ConstCast<Object>(aggregates.Next()));
    }
    for (TypeId type = object->GetInstanceTypeId(); type.HasParent(); type = type.GetParent())
    {
        for (size_t a = 0; a < type.GetAttributeN(); ++a)
        {
            const TypeId::AttributeInformation info = type.GetAttribute(a);
            PointerValue one;
            ObjectPtrContainerValue many;
            if (!info.accessor->HasGetter() || info.supportLevel == TypeId::SupportLevel::OBSOLETE)
            {
                continue;
            }
            if (DynamicCast<const PointerChecker>(info.checker) &&
                info.accessor->Get(PeekPointer(object), one))
            {
                parts.push_back(one.GetObject());
            }
            else if (DynamicCast<const ObjectPtrContainerChecker>(info.checker) &&
                     info.accessor->Get(PeekPointer(object), many))
            {
                std::for_each(many.Begin(), many.End(), [&](const auto& item) {
                    parts.push_back(item.second);
                });
            }
        }
    }
    return parts;
}

/// Whether an object has the value of a default, as far as that can be told.
bool
Holds(const Object& object, const TypeId::AttributeInformation& info)
{
    const Ptr<AttributeValue> held = info.checker->Create();
    if (!info.accessor->HasGetter() || !info.accessor->Get(&object, *held))
    {
        return true;
    }
    const std::string given = Show(*info.initialValue, info.checker);
    if (const auto pointer = DynamicCast<PointerValue>(held))
    {
        const auto made = DynamicCast<const PointerValue>(info.initialValue);
        const Ptr<Object> part = pointer->GetObject();
        return made ? made->GetObject() == part
                    : given.substr(0, given.find('[')) ==
                          (part ? part->GetInstanceTypeId().GetName() : "0");
    }
    return Show(*held, info.checker) == given;
}

/// Whether an object is a station whose allocator may sleep, as a user's own may.
bool
MaySleep(const Object& object)
{
    if (StringValue sleep; object.GetAttributeFailSafe("Sleep", sleep) &&
                           (sleep.Get() == "light" || sleep.Get() == "deep"))
    {
        return true;
    }
    PointerValue held;
    const Ptr<Allocator> allocator =
        object.GetAttributeFailSafe("Allocator", held) ? held.Get<Allocator>() : nullptr;
    return allocator && (DynamicCast<LoadAllocator>(allocator) ||
                         allocator->GetInstanceTypeId().GetName().rfind(PREFIX, 0) != 0);
}

/// Whether an object is a station that a controller could switch off.
bool
HasController(const Object& object)
{
    PointerValue held;
    return object.GetAttributeFailSafe("Controller", held) && held.GetObject();
}

} // namespace

struct SettingWatch::Setting
{
    TypeId type;
    TypeId::AttributeInformation info; ///< with the value that was given
    std::shared_ptr<bool> copied{std::make_shared<bool>(false)};
    bool met{false};        ///< an object of its class is on a node
    bool kept{false};       ///< one of those has this value
    bool on{false};         ///< and has not switched it off
    bool sleeper{false};    ///< a station may sleep
    bool controlled{false}; ///< a station has a controller
    bool reported{false};
    /// The default was only given again, as campaign tools do with every flag.
    bool restated{false};

    bool LacksController() const
    {
        return !controlled && type.GetName() == PREFIX + "PowerModel" &&
               (info.name == "StandbyPowerW" || info.name.rfind("Restart", 0) == 0);
    }

    bool LacksSleeper() const
    {
        return !sleeper && type.GetName() == PREFIX + "PowerModel" &&
               (info.name.rfind("LightSleep", 0) == 0 || info.name.rfind("DeepSleep", 0) == 0);
    }

    /// Whether an object, or the default if there is none, has switched it off.
    bool IsOff(const Object* object) const
    {
        const Switch* const found = FindSwitch(type, info.name);
        TypeId::AttributeInformation other;
        if (!found || !type.LookupAttributeByName(found->name, &other))
        {
            return false;
        }
        const Ptr<AttributeValue> held = other.checker->Create();
        const bool own = object && other.accessor->Get(object, *held);
        const auto enclose = [](const std::string& words) { return " or " + words + " or "; };
        const std::string value = Show(own ? *held : *other.initialValue, other.checker);
        return enclose(found->offValue).find(enclose(value)) != std::string::npos;
    }

    void Inspect(const Object& object)
    {
        const TypeId kind = object.GetInstanceTypeId();
        sleeper = sleeper || (LacksSleeper() && MaySleep(object));
        controlled = controlled || (LacksController() && HasController(object));
        if (!on && (kind == type || kind.IsChildOf(type)))
        {
            const bool holds = Holds(object, info);
            met = true;
            kept = kept || holds;
            on = holds && !IsOff(&object) && !LacksSleeper() && !LacksController();
        }
    }

    bool IsTaken() const
    {
        return met ? kept : *copied;
    }

    /// Empty if it has an effect.
    std::string GetCause() const
    {
        if (met && !kept)
        {
            return "this program sets it itself";
        }
        if (restated)
        {
            return "";
        }
        if (!IsTaken())
        {
            return "nothing in this run takes it";
        }
        if (met && LacksSleeper())
        {
            return "of the module's allocators only load sleeps, and no station's Sleep is light "
                   "or deep";
        }
        if (met && LacksController())
        {
            return "only a Controller switches a station off";
        }
        if (met ? on : !IsOff(nullptr))
        {
            return "";
        }
        const Switch& found = *FindSwitch(type, info.name);
        return found.name + " is " + (found.offValue.empty() ? "empty" : found.offValue);
    }
};

void
SettingWatch::Follow(const std::function<void()>& action)
{
    std::map<std::string, Ptr<const AttributeValue>> before;
    ForEachAttribute([&](const TypeId& type, size_t a) {
        before[type.GetAttributeFullName(a)] = type.GetAttribute(a).initialValue;
    });
    action();
    ForEachAttribute([&](TypeId& type, size_t a) {
        const std::string name = type.GetAttributeFullName(a);
        const TypeId::AttributeInformation info = type.GetAttribute(a);
        const Ptr<const AttributeValue> old = before[name];
        if (!old || old == info.initialValue)
        {
            return;
        }
        const bool restated =
            !IsWatched(name) && Show(*old, info.checker) == Show(*info.initialValue, info.checker);
        Setting& setting = *m_settings.emplace(name, std::make_shared<Setting>()).first->second;
        setting.restated = restated;

        setting.type = type;
        setting.info = info;
        const Ptr<const AttributeValue> telltale =
            MakeTelltale<BooleanValue,
                         DataRateValue,
                         DoubleValue,
                         IntegerValue,
                         PointerValue,
                         QueueSizeValue,
                         StringValue,
                         TimeValue,
                         TypeIdValue,
                         UintegerValue>(*info.initialValue, setting.copied);
        *setting.copied = *setting.copied || !telltale;
        type.SetAttributeInitialValue(a, telltale ? telltale : info.initialValue);
    });
}

bool
SettingWatch::IsWatched(const std::string& attribute) const
{
    const auto found = m_settings.find(attribute);
    return found != m_settings.end() && !found->second->restated;
}

void
SettingWatch::InspectNodes()
{
    std::vector<Ptr<Object>> pending(NodeList::Begin(), NodeList::End());
    std::set<Ptr<Object>> seen;
    const auto isOn = [](const auto& entry) { return entry.second->on; };
    while (!pending.empty() && !std::all_of(m_settings.begin(), m_settings.end(), isOn))
    {
        const Ptr<Object> object = pending.back();
        pending.pop_back();
        if (object && seen.insert(object).second)
        {
            for (const auto& [name, setting] : m_settings)
            {
                setting->Inspect(*object);
            }
            const std::vector<Ptr<Object>> parts = GetParts(object);
            pending.insert(pending.end(), parts.begin(), parts.end());
        }
    }
}

std::set<std::string>
SettingWatch::FindReplacedDefaults()
{
    SettingWatch all;
    ForEachAttribute([&](const TypeId& type, size_t a) {
        if (const auto info = type.GetAttribute(a); info.initialValue != info.originalInitialValue)
        {
            all.m_settings[type.GetAttributeFullName(a)] =
                std::make_shared<Setting>(Setting{type, info});
        }
    });
    all.InspectNodes();
    std::set<std::string> replaced;
    for (const auto& [name, setting] : all.m_settings)
    {
        if (setting->met && !setting->kept)
        {
            replaced.insert(name);
        }
    }
    return replaced;
}

void
SettingWatch::RefuseUnused()
{
    InspectNodes();
    for (const auto& [name, setting] : m_settings)
    {
        // Other modules make objects during the run, such as sockets.
        const std::string cause = name.rfind(PREFIX, 0) == 0 ? setting->GetCause() : "";
        if (!cause.empty() && !setting->IsTaken() && !setting->restated)
        {
            Refuse(name, " would have no effect, as ", cause);
        }
        if (!cause.empty() && !std::exchange(setting->reported, true))
        {
            Note(name, " has no effect, as ", cause);
        }
    }
}

std::map<std::string, std::string>
SettingWatch::TakeUnused()
{
    InspectNodes();
    std::map<std::string, std::string> unused;
    for (const auto& [name, setting] : m_settings)
    {
        const std::string cause = setting->GetCause();
        if (!cause.empty() && !std::exchange(setting->reported, true))
        {
            unused[name] = cause;
        }
    }
    return unused;
}

} // namespace ns3::mmimo
