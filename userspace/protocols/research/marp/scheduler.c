// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs agents and delivers their messages, from a queue, so that no agent runs
 * inside another or while the paths are changing. Between its runs, a resident
 * agent is only stored state.
 */
#include "protocols/research/marp/run.h"

/* A family has its whole quota again after it has been idle this long. */
#define FAMILY_MS 10000
/* An agent waits this long for its code, and then runs with what the node has. */
#define CODE_WAIT_MS 1000
/* Other nodes' agents that wait for code must leave room for this node's own. */
#define WAITING_LIMIT (MARP_TASK_LIMIT / 2)

static void send_outputs(struct marp *marp, const struct outcome *outcome)
{
	for (size_t i = 0; i < outcome->output_count; i++) {
		const struct output *output = &outcome->outputs[i];

		if (node_is_self(marp->paths.node, &output->to))
			task_add(marp, &output->envelope, NULL, NULL);
		else
			wire_send_envelope(marp, &output->envelope,
					   address_is_any(&output->to) ?
						   NULL :
						   &output->to);
	}
}

static bool run_code(struct run *run, struct role *role,
		     const struct agent_file *code)
{
	struct mark_key family = mark_key(MARK_OF_FAMILY, code->name.hash,
					  &run->agent->family,
					  sizeof(run->agent->family));

	run->code = code;
	run->quota = FAMILY_QUOTA - mark_count(run->marp, &family);
	run->outcome = (struct outcome){ 0 };
	role->runs += code == role_newest(role);
	if (!sandbox_run(run)) {
		role_note_fault(role, code, run->outcome.fault);
		return false;
	}
	if (run->outcome.cost)
		mark_add(run->marp, &family, run->outcome.cost, FAMILY_MS);
	send_outputs(run->marp, &run->outcome);
	return true;
}

/* Returns false if the agent was stopped. Otherwise its output has been sent. */
static bool run_agent(struct run *run)
{
	struct role *role = table_find(&run->marp->roles, &run->agent->role);
	const struct agent_file *code = role ? role_code(role) : NULL;

	if (!code) {
		node_count(run->marp->paths.node, MARP_AGENTS_STOPPED);
		return false;
	}
	if (run_code(run, role, code))
		return true;
	/* If the built-in agent fails too, the state is at fault. */
	if (code == &role->builtin ||
	    (role->builtin.text && !run_code(run, role, &role->builtin)))
		return false;
	role_blame(role);
	return role->builtin.text;
}

struct resident {
	struct label name;
	struct marp *marp;
	struct envelope agent;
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
	struct run run = { resident->marp, &agent, .handler = "wake" };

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
	struct run run = { marp, &agent, "hear", &message->value,
			   .from = from };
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

void scheduler_deliver(struct marp *marp, const struct envelope *envelope,
		       const struct address *from)
{
	if (envelope->addressee.length)
		deliver_message(marp, envelope, from);
	else
		run_and_keep(&(struct run){ marp, envelope, "arrive",
					    .from = from });
}

struct task {
	uint32_t id;
	struct marp *marp;
	struct envelope envelope;
	struct address from;
	uint8_t awaited_hash[AGENT_HASH_LENGTH];
	struct timer timer;
};

static void task_run(struct timer *timer)
{
	struct task *task = container_of(timer, struct task, timer);

	scheduler_deliver(task->marp, &task->envelope,
			  address_is_any(&task->from) ? NULL : &task->from);
	table_remove(&task->marp->tasks, task);
}

void task_add(struct marp *marp, const struct envelope *envelope,
	      const struct address *from, const uint8_t *awaited_hash)
{
	struct task *task = NULL;

	marp->task_id++;
	if (!awaited_hash || marp->tasks.count < WAITING_LIMIT)
		task = table_add(&marp->tasks, &marp->task_id);
	if (!task) {
		node_count(marp->paths.node, NODE_TABLE_FULL);
		return;
	}
	task->marp = marp;
	task->envelope = *envelope;
	if (from)
		task->from = *from;
	if (awaited_hash)
		memcpy(task->awaited_hash, awaited_hash, AGENT_HASH_LENGTH);
	task->timer.expire = task_run;
	node_start_timer(marp->paths.node, &task->timer,
			 awaited_hash ? CODE_WAIT_MS : 0);
}

void tasks_release(struct marp *marp, const uint8_t *hash)
{
	struct task *task;

	table_for_each(task, &marp->tasks)
		if (memcmp(task->awaited_hash, hash, AGENT_HASH_LENGTH) == 0)
			node_reduce_timer(marp->paths.node, &task->timer, 0);
}

void scheduler_init(struct marp *marp)
{
	table_init(&marp->residents, sizeof(struct label),
		   sizeof(struct resident), MARP_RESIDENT_LIMIT);
	table_init(&marp->tasks, sizeof(marp->task_id), sizeof(struct task),
		   MARP_TASK_LIMIT);
}
