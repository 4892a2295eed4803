/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Attractor selection with exploration and a short-term memory, numbered as in
 * the paper of Nakao, Teramae and Wakamiya.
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

/* What an entry has beside its values. */
struct explore_state {
	double activity;
	/* sigma */
	double noise;
	/* beta; 0 until there is a delay */
	double usual_delay;
};

/* Where the chosen value settles at full activity. */
double explore_high(const struct explore_constants *constants);
/* Equations 9 and 8. An infinite delay is a lost feedback. */
void explore_judge(const struct explore_constants *constants,
		   struct explore_state *state, double delay);
/* Equations 5 and 7. Returns the index of the largest value. */
size_t explore_move(const struct explore_constants *constants,
		    const struct explore_state *state, double *values,
		    double *memories, size_t count, struct prng *prng);
/* Equation 6. */
void explore_stay(const struct explore_constants *constants,
		  struct explore_state *state);

#endif
