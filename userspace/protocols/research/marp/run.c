// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs an agent once, within its family's quota, and sends its output. The
 * built-in code stands in for signed code that fails.
 */
#include "protocols/research/marp/run.h"

/* A family has its whole quota again after it has been idle this long. */
#define FAMILY_MS 10000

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

bool run_agent(struct run *run)
{
	struct role *role = table_find(&run->marp->roles, &run->agent->role);
	const struct agent_file *code = role ? role_code(role) : NULL;

	if (!code) {
		node_count(run->marp->paths.node, MARP_AGENTS_STOPPED);
		return false;
	}
	if (run_code(run, role, code)) {
		/* The built-in code finishes what it began, if no other will. */
		if (run->outcome.is_handled || !run->is_builtin ||
		    code == &role->builtin)
			return true;
		return run_code(run, role, &role->builtin);
	}
	/* If the built-in agent fails too, the state is at fault. */
	if (code == &role->builtin ||
	    (role->builtin.text && !run_code(run, role, &role->builtin)))
		return false;
	role_blame(role);
	return role->builtin.text;
}
