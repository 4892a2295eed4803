/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Whether a frame can be received, from its rate, its length and the ratios of
 * its signal and of the interference to the noise in 20 MHz. Ratios are linear.
 */
#ifndef PHY_ERROR_RATE_H
#define PHY_ERROR_RATE_H

#include <math.h>

#include "phy/rate.h"

static inline double phy_from_db(double db)
{
	return exp(db * (M_LN10 / 10));
}

/* The lowest SINR at which a radio finds the preamble, and so defers. */
double phy_detection_sinr(struct phy_rate rate);
/* The probability that so many bytes arrive without an error. */
double phy_success(struct phy_rate rate, uint32_t bytes, double snr,
		   double interference);

#endif
