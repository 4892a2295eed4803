/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Attractor selection with exploration and a short-term memory. The equations
 * are numbered as in the paper of Nakao, Teramae and Wakamiya.
 */
#ifndef PROTOCOLS_RESEARCH_EXPLORE_EQUATIONS_H
#define PROTOCOLS_RESEARCH_EXPLORE_EQUATIONS_H

#include "protocols/maras/attractor.h"

struct explore_constants {
	double b;
	double gamma;
	/* K */
	double pull;
	/* n */
	double sharpness;
	/* sigma* and delta */
	double noise_most;
	double noise_least;
	double tau_noise;
	double tau_memory;
	double tau_delay;
	/* How far one update moves the equations' time. */
	double step;
};

/* An entry's state, apart from the value and memory of each candidate. */
struct explore_state {
	double activity;
	/* sigma */
	double noise;
	/* beta; 0 until there is a delay */
	double usual_delay;
};

/* Starts an entry. Returns the value and memory of its first next hop. */
double explore_begin(const struct explore_constants *constants,
		     struct explore_state *state);
/*
 * Lines 11 to 21 of Algorithm 1, for a delay that was measured through the
 * candidate @present. Returns the index of the next hop.
 */
size_t explore_update(const struct explore_constants *constants,
		      struct explore_state *state, double delay, double *values,
		      double *memories, size_t count, size_t present,
		      struct prng *prng);

/* Applies equations 9 and 8. Lost feedback counts as an infinite delay. */
void explore_update_activity(const struct explore_constants *constants,
			     struct explore_state *state, double delay);
/* Updates values (equation 5) and memories (7). Returns the largest's index. */
size_t explore_update_values(const struct explore_constants *constants,
			     const struct explore_state *state, double *values,
			     double *memories, size_t count, struct prng *prng);
/* Lets the noise grow while the next hop stays the same (equation 6). */
void explore_grow_noise(const struct explore_constants *constants,
			struct explore_state *state);

#endif
