// SPDX-License-Identifier: GPL-2.0-only
/* Advances the equations of explore by one time step. */
#include "protocols/research/explore/equations.h"

#include <math.h>

/* Solves dv/dt = rate * (goal - v) exactly, because Euler steps could diverge. */
static double relax(double value, double goal, double rate, double time)
{
	return goal + (value - goal) * exp(-rate * time);
}

void explore_update_activity(const struct explore_constants *constants,
			     struct explore_state *state, double delay)
{
	if (isinf(delay)) {
		state->activity /= 2;
		return;
	}
	if (!state->usual_delay)
		state->usual_delay = delay;
	state->usual_delay = relax(state->usual_delay, delay,
				   1 / constants->tau_delay, constants->step);
	state->activity =
		fmin(pow(state->usual_delay / delay, constants->sharpness), 1);
}

size_t explore_update_values(const struct explore_constants *constants,
			     const struct explore_state *state, double *values,
			     double *memories, size_t count, struct prng *prng)
{
	struct attractor attractor = { constants->b, constants->gamma,
				       state->noise };
	double unpulled = relax(1, 0, constants->pull * (1 - state->activity),
				constants->step);
	double remembered = relax(1, 0, 1 / constants->tau_memory,
				  constants->step);
	size_t largest = 0;

	attractor_step(&attractor, state->activity, constants->step, values,
		       count, prng);
	for (size_t i = 0; i < count; i++) {
		values[i] = memories[i] + (values[i] - memories[i]) * unpulled;
		memories[i] = values[i] +
			      (memories[i] - values[i]) * remembered;
		if (values[i] > values[largest])
			largest = i;
	}
	return largest;
}

/* The equation is logistic, so it is the reciprocal that relaxes. */
void explore_grow_noise(const struct explore_constants *constants,
			struct explore_state *state)
{
	state->noise = 1 / relax(1 / state->noise, 1 / constants->noise_most,
				 constants->noise_most / constants->tau_noise,
				 constants->step);
}

double explore_begin(const struct explore_constants *constants,
		     struct explore_state *state)
{
	struct attractor attractor = { constants->b, constants->gamma, 0 };

	*state = (struct explore_state){
		.activity = 1,
		.noise = constants->noise_least,
	};
	return attractor_high(&attractor, 1);
}

size_t explore_update(const struct explore_constants *constants,
		      struct explore_state *state, double delay, double *values,
		      double *memories, size_t count, size_t present,
		      struct prng *prng)
{
	size_t largest;

	explore_update_activity(constants, state, delay);
	largest = explore_update_values(constants, state, values, memories,
					count, prng);
	if (largest == present)
		explore_grow_noise(constants, state);
	else
		state->noise = constants->noise_least;
	return largest;
}
