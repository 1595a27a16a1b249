// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-fading.h"

namespace ns3::mmimo
{

/**
 * A way to form the beams of the streams on one subcarrier. All that the module knows of a precoder
 * is in its class: the beams themselves, and the traits from which rates are planned.
 */
class Beamformer
{
  public:
    struct Traits
    {
        const char* name;
        /// Whether a beam spends one antenna's worth of gain on a null for each other stream.
        bool nulls;
        /// Whether it needs Stream::regularisation. Its gains then have no known distribution.
        bool regularised;
    };

    /// The one that the attribute Precoder selects.
    static const Beamformer& Get(Precoder precoder);

    virtual ~Beamformer() = default;

    const Traits& GetTraits() const
    {
        return m_traits;
    }

    /// The gain of a beam on a perfect estimate: the antennas that its nulls leave.
    double GetDimensions(uint32_t antennas, size_t streams) const
    {
        return m_traits.nulls ? antennas + 1 - static_cast<double>(streams) : antennas;
    }

    /// The mean gain of another stream's beam at a user whose estimate has this quality.
    double GetLeak(double quality) const
    {
        return m_traits.nulls ? 1 - quality : 1;
    }

    /// How many of so many streams are worth planning for: those that keep a dimension.
    uint32_t CountSeparable(uint32_t antennas, uint32_t streams) const
    {
        return m_traits.nulls ? std::min(streams, antennas) : streams;
    }

    /// How many of so many streams get a beam at all.
    virtual uint32_t CountBeams(uint32_t antennas, uint32_t streams) const;

    /**
     * Forms a group's unit-norm beams on one subcarrier. With H the estimated channels, the beams
     * are the columns of H A. All matrices are square, and stored by column.
     *
     * \param group the streams
     * \param gram H^H H, of which the lower triangle is read
     * \param mixing receives A
     * \param gains receives |h_j^H w_k|^2 in row j and column k
     */
    void Form(const BeamGroup& group,
              const std::complex<double>* gram,
              std::complex<double>* mixing,
              double* gains) const;

  protected:
    /// Eigen's matrices, which stay out of this header.
    struct Matrices;

    explicit Beamformer(const Traits& traits)
        : m_traits(traits)
    {
    }

  private:
    /// Finds A and H^H H A for two or more streams, with columns of any length.
    virtual void Mix(const BeamGroup& group, Matrices& matrices) const = 0;

    Traits m_traits;
};

} // namespace ns3::mmimo
