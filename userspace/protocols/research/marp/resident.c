// SPDX-License-Identifier: GPL-2.0-only
/* A resident is only its state: between its runs it has no interpreter. */
#include "protocols/research/marp/run.h"

struct resident {
	struct token name;
	struct marp *marp;
	struct cargo agent;
	struct timer timer;
};

static void resident_wake(struct timer *timer);

static void resident_remove(struct resident *resident)
{
	timer_stop(&resident->timer);
	table_remove(&resident->marp->residents, resident);
}

/* It takes the place of any other of that name. */
static void resident_add(const struct run *run)
{
	struct node *node = run->marp->paths.node;
	struct resident *resident = table_add(&run->marp->residents,
					      &run->outcome.name);

	if (!resident) {
		node_count(node, NODE_TABLE_FULL);
		return;
	}
	resident->marp = run->marp;
	resident->agent = *run->agent;
	resident->agent.value = run->outcome.state;
	resident->timer.expire = resident_wake;
	node_start_timer(node, &resident->timer, run->outcome.stay_ms);
}

static void run_newcomer(struct run *run)
{
	if (run_agent(run) && run->outcome.name.length)
		resident_add(run);
}

static void resident_wake(struct timer *timer)
{
	struct resident *resident = container_of(timer, struct resident, timer);
	struct cargo agent = resident->agent;
	struct run run = { resident->marp, &agent, .handler = "wake" };

	resident_remove(resident);
	run_newcomer(&run);
}

static void deliver_letter(struct marp *marp, const struct cargo *letter,
			   const struct address *from)
{
	struct resident *resident = table_find(&marp->residents,
					       &letter->addressee);
	struct cargo agent = resident ? resident->agent : (struct cargo){ 0 };
	struct run run = { marp, &agent, "hear", &letter->value, .from = from };
	bool is_done;

	/* The node's own letter gives a new life. */
	if (letter->role.text[0]) {
		agent.role = letter->role;
		agent.family = letter->family;
		agent.ends_ms = letter->ends_ms;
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

void residents_deliver(struct marp *marp, const struct cargo *cargo,
		       const struct address *from)
{
	if (cargo->addressee.length)
		deliver_letter(marp, cargo, from);
	else
		run_newcomer(
			&(struct run){ marp, cargo, "arrive", .from = from });
}

void residents_init(struct marp *marp)
{
	table_init(&marp->residents, sizeof(struct token),
		   sizeof(struct resident), MARP_RESIDENT_LIMIT);
}
