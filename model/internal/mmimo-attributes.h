// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/nstime.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/trace-source-accessor.h"
#include "ns3/type-id.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ns3::mmimo
{

/**
 * Checkers that throw std::invalid_argument with the setting, its value and what is allowed.
 * ns-3's own abort without the range, or ignore the value when an object is constructed.
 * @{
 */
Ptr<const AttributeChecker> MakeRealChecker(const std::string& name, double min, double max);
Ptr<const AttributeChecker> MakeCountChecker(const std::string& name, uint32_t min, uint32_t max);
Ptr<const AttributeChecker> MakeDurationChecker(const std::string& name, double minS, double maxS);
Ptr<const AttributeChecker> MakeChoiceChecker(const std::string& name,
                                              const std::vector<std::string>& words);

/** @} */

/**
 * For a pointer that may be given as a type's name. The name is kept until an owner is built, so
 * each gets its own part. With ns-3's pair, a default or a stored configuration would share one.
 * @{
 */
Ptr<const AttributeChecker> MakePartChecker(const std::string& name, const TypeId& base);
Ptr<const AttributeAccessor> MakePartAccessor(const Ptr<const AttributeAccessor>& pointer);

/** @} */

/// Looks up a type that can be built, and throws std::invalid_argument unless it has the base.
TypeId RequireType(const std::string& name, const std::string& type, const TypeId& base);

/// Shows an enumeration as a string, since EnumValue differs between ns-3 releases.
template <typename T, typename Enum>
class ChoiceAccessor : public AttributeAccessor
{
  public:
    ChoiceAccessor(Enum T::*member, std::vector<std::string> words)
        : m_member(member),
          m_words(std::move(words))
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        const std::string word = dynamic_cast<const StringValue&>(value).Get();
        const auto index = std::find(m_words.begin(), m_words.end(), word) - m_words.begin();
        dynamic_cast<T&>(*object).*m_member = static_cast<Enum>(index);
        return true;
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        const auto index = static_cast<size_t>(dynamic_cast<const T&>(*object).*m_member);
        dynamic_cast<StringValue&>(value).Set(m_words[index]);
        return true;
    }

    bool HasGetter() const override
    {
        return true;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    Enum T::*m_member;
    std::vector<std::string> m_words;
};

/// Builds the TypeId ns3::mmimo::<name>, with attributes that check their values.
template <typename T, typename Parent>
class TypeBuilder
{
  public:
    explicit TypeBuilder(const std::string& name)
        : m_tid("ns3::mmimo::" + name)
    {
        m_tid.template SetParent<Parent>().SetGroupName("MassiveMimo");
        if constexpr (std::is_default_constructible_v<T>)
        {
            m_tid.template AddConstructor<T>();
        }
    }

    TypeBuilder& Real(const std::string& name,
                      const std::string& help,
                      double T::*member,
                      double initial,
                      std::pair<double, double> range)
    {
        return Add(name,
                   help,
                   DoubleValue(initial),
                   MakeDoubleAccessor(member),
                   MakeRealChecker(name, range.first, range.second));
    }

    TypeBuilder& Count(const std::string& name,
                       const std::string& help,
                       uint32_t T::*member,
                       uint32_t initial,
                       std::pair<uint32_t, uint32_t> range)
    {
        return Add(name,
                   help,
                   UintegerValue(initial),
                   MakeUintegerAccessor(member),
                   MakeCountChecker(name, range.first, range.second));
    }

    /// The range is in seconds.
    TypeBuilder& Duration(const std::string& name,
                          const std::string& help,
                          Time T::*member,
                          const Time& initial,
                          std::pair<double, double> rangeS)
    {
        return Add(name,
                   help,
                   TimeValue(initial),
                   MakeTimeAccessor(member),
                   MakeDurationChecker(name, rangeS.first, rangeS.second));
    }

    TypeBuilder& Flag(const std::string& name,
                      const std::string& help,
                      bool T::*member,
                      bool initial)
    {
        return Add(name,
                   help,
                   BooleanValue(initial),
                   MakeBooleanAccessor(member),
                   MakeBooleanChecker());
    }

    /// The words name the enumerators in their order. The first is the default.
    template <typename Enum>
    TypeBuilder& Choice(const std::string& name,
                        const std::string& help,
                        Enum T::*member,
                        const std::vector<std::string>& words)
    {
        return Add(name,
                   help,
                   StringValue(words.front()),
                   Create<ChoiceAccessor<T, Enum>>(member, words),
                   MakeChoiceChecker(name, words));
    }

    /// A part of the object. By default it is a new object of the named type, or null for none.
    template <typename Part>
    TypeBuilder& Pointer(const std::string& name,
                         const std::string& help,
                         Ptr<Part> T::*member,
                         const std::string& type = "")
    {
        const auto accessor = MakePartAccessor(MakePointerAccessor(member));
        const auto checker = MakePartChecker(name, Part::GetTypeId());
        return type.empty() ? Add(name, help, PointerValue(), accessor, checker)
                            : Add(name, help, StringValue(type), accessor, checker);
    }

    /// A way for configuration paths to reach an object that this one does not own.
    template <typename Part>
    TypeBuilder& ReadOnlyPointer(const std::string& name,
                                 const std::string& help,
                                 Ptr<Part> (T::*get)() const)
    {
        m_tid.AddAttribute(name,
                           help,
                           TypeId::ATTR_GET,
                           PointerValue(),
                           MakePointerAccessor(get),
                           MakePointerChecker<Part>());
        return *this;
    }

    /// An attribute of any other kind.
    TypeBuilder& Add(const std::string& name,
                     const std::string& help,
                     const AttributeValue& initial,
                     const Ptr<const AttributeAccessor>& accessor,
                     const Ptr<const AttributeChecker>& checker)
    {
        m_tid.AddAttribute(name, help, initial, accessor, checker);
        return *this;
    }

    /// The signature is the name of the callback's typedef.
    template <typename Source>
    TypeBuilder& Trace(const std::string& name,
                       const std::string& help,
                       Source T::*member,
                       const std::string& signature)
    {
        m_tid.AddTraceSource(name, help, MakeTraceSourceAccessor(member), signature);
        return *this;
    }

    operator TypeId() const
    {
        return m_tid;
    }

  private:
    TypeId m_tid;
};

} // namespace ns3::mmimo
