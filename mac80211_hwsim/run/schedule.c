// SPDX-License-Identifier: GPL-2.0-only
/* Starts and ends each event at its time. Events on one node may overlap. */
#include "run/schedule.h"

#include <math.h>
#include <signal.h>

#include "util/memory.h"
#include "util/streams.h"

/* A relay is in use if it has sent one of the flows' packets this recently. */
#define IN_USE_NS (NS_PER_S / 10)

struct event_state {
	bool has_begun, has_ended;
	unsigned int node;
};

/* How many events now keep the node off, and how many its daemon stopped. */
struct node_state {
	unsigned int off, stopped;
};

/* Draws among the relays that sent last. With none, any relay will do. */
static unsigned int draw_relay_in_use(struct schedule *schedule)
{
	const struct scenario *scenario =
		schedule->power->routers->network->scenario;
	const struct node_traffic *nodes = schedule->traffic->nodes;
	unsigned int chosen = 0, seen = 0;
	int64_t latest_ns = 0;

	for (unsigned int i = 0; nodes && i < scenario->node_count; i++)
		if (!scenario_ends_a_flow(scenario, i) &&
		    nodes[i].latest_ns > latest_ns)
			latest_ns = nodes[i].latest_ns;
	for (unsigned int i = 0; i < scenario->node_count; i++)
		if (!scenario_ends_a_flow(scenario, i) &&
		    (!latest_ns ||
		     nodes[i].latest_ns >= latest_ns - IN_USE_NS) &&
		    !prng_below(&schedule->prng, ++seen))
			chosen = i;
	return chosen;
}

static void update_drops(const struct schedule *schedule, unsigned int node)
{
	struct lab_network *network = schedule->power->routers->network;
	const struct events *events = &network->scenario->events;
	double share = 0;

	for (size_t i = 0; i < events->count; i++) {
		const struct event_state *state = &schedule->states[i];

		if (events->list[i].kind == EVENT_DROP && state->node == node &&
		    state->has_begun && !state->has_ended)
			share = fmax(share, events->list[i].share);
	}
	network->nodes[node].drop_share = share;
}

static int apply(struct schedule *schedule, enum event_kind kind,
		 unsigned int node, bool begins, struct error *error)
{
	struct routers *routers = schedule->power->routers;
	struct node_state *state = &schedule->nodes[node];
	int step = begins ? 1 : -1;

	if (kind == EVENT_DROP)
		update_drops(schedule, node);
	if (kind == EVENT_POWER_OFF) {
		state->off += step;
		if (power_set(schedule->power, node, !state->off, error))
			return -1;
	} else if (kind == EVENT_STOP || kind == EVENT_KILL ||
		   kind == EVENT_RESTART) {
		state->stopped += step;
		if (begins)
			router_stop(routers, node,
				    kind == EVENT_KILL ? SIGKILL : SIGTERM);
	}
	if (!state->stopped)
		router_release(routers, node);
	return 0;
}

static int advance_event(struct schedule *schedule, const struct event *event,
			 struct event_state *state, struct loop *loop)
{
	if (!state->has_begun && loop_ns(event->start_s) <= loop->now_ns) {
		state->has_begun = true;
		state->node = event->a == EVENT_RELAY_IN_USE ?
				      draw_relay_in_use(schedule) :
				      event->a;
		if (apply(schedule, event->kind, state->node, true,
			  loop->error))
			return -1;
	}
	if (state->has_ended || loop_ns(event->stop_s) > loop->now_ns)
		return 0;
	state->has_ended = true;
	return apply(schedule, event->kind, state->node, false, loop->error);
}

static void on_due(void *context)
{
	struct schedule *schedule = context;
	struct routers *routers = schedule->power->routers;
	const struct events *events = &routers->network->scenario->events;
	struct loop *loop = &routers->network->loop;
	int status = 0;

	for (size_t i = 0; !status && i < events->count; i++) {
		const struct event *event = &events->list[i];
		struct event_state *state = &schedule->states[i];
		int64_t due_ns;

		if (event->kind >= EVENT_INTERFERENCE)
			continue;
		status = advance_event(schedule, event, state, loop);
		due_ns = loop_ns(state->has_begun ? event->stop_s :
						    event->start_s);
		if (!state->has_ended && due_ns < schedule->timer.due_ns)
			schedule->timer.due_ns = due_ns;
	}
	if (status || routers_check(routers, loop->error))
		loop_fail(loop);
}

void schedule_open(struct schedule *schedule, struct power *power,
		   const struct traffic *traffic)
{
	struct lab_network *network = power->routers->network;

	*schedule = (struct schedule){
		.power = power,
		.traffic = traffic,
		.states = xcalloc(network->scenario->events.count,
				  sizeof(*schedule->states)),
		.nodes = xcalloc(network->node_count, sizeof(*schedule->nodes)),
	};
	prng_seed(&schedule->prng, network->scenario->seed, SCHEDULE_STREAM);
	loop_add_timer(&network->loop, &schedule->timer, 0, on_due, schedule);
}

void schedule_close(struct schedule *schedule)
{
	free(schedule->states);
	free(schedule->nodes);
}
