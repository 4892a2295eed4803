// SPDX-License-Identifier: GPL-2.0-only
/*
 * Delivers agents and their messages, and keeps the agents that stay. Between
 * its runs, such a resident is only stored state.
 */
#include "protocols/research/marp/run.h"

struct resident {
	struct label name;
	struct marp *marp;
	struct envelope agent;
	bool is_builtin;
	struct timer timer;
};

static void resident_wake(struct timer *timer);

static void resident_remove(struct resident *resident)
{
	timer_stop(&resident->timer);
	table_remove(&resident->marp->residents, resident);
}

/* It replaces any other resident of that name. */
static void resident_add(const struct run *run)
{
	struct node *node = run->marp->paths.node;
	struct resident *resident = soft_state_add(node, &run->marp->residents,
						   &run->outcome.name);

	if (!resident)
		return;
	resident->marp = run->marp;
	resident->agent = *run->agent;
	resident->agent.value = run->outcome.state;
	resident->is_builtin = !run->code->is_signed;
	resident->timer.expire = resident_wake;
	node_start_timer(node, &resident->timer, run->outcome.stay_ms);
}

static void run_and_keep(struct run *run)
{
	if (run_agent(run) && run->outcome.name.length)
		resident_add(run);
}

static void resident_wake(struct timer *timer)
{
	struct resident *resident = container_of(timer, struct resident, timer);
	struct envelope agent = resident->agent;
	struct run run = { resident->marp, &agent, .handler = "wake",
			   .is_builtin = resident->is_builtin };

	resident_remove(resident);
	run_and_keep(&run);
}

static void deliver_message(struct marp *marp, const struct envelope *message,
			    const struct address *from)
{
	struct resident *resident = table_find(&marp->residents,
					       &message->addressee);
	struct envelope agent = resident ? resident->agent :
					   (struct envelope){ 0 };
	struct run run = {
		marp,	      &agent,
		"hear",	      &message->value,
		.from = from, .is_builtin = resident && resident->is_builtin
	};
	bool is_done;

	/* An event from the node starts the agent, or renews its lifetime. */
	if (message->role.text[0]) {
		agent.role = message->role;
		agent.family = message->family;
		agent.ends_ms = message->ends_ms;
	} else if (!resident) {
		return;
	}
	is_done = run_agent(&run);
	if (resident &&
	    (!is_done || run.outcome.leaves || run.outcome.name.length)) {
		resident_remove(resident);
	} else if (resident) {
		resident->agent = agent;
		resident->agent.value = run.outcome.state;
	}
	if (is_done && run.outcome.name.length)
		resident_add(&run);
}

void envelope_deliver(struct marp *marp, const struct envelope *envelope,
		      const struct address *from)
{
	if (envelope->addressee.length)
		deliver_message(marp, envelope, from);
	else
		run_and_keep(&(struct run){ marp, envelope, "arrive",
					    .from = from });
}

void residents_init(struct marp *marp)
{
	table_init(&marp->residents, sizeof(struct label),
		   sizeof(struct resident), MARP_RESIDENT_LIMIT);
}
