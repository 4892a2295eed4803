// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/marp/run.h"

/* Of silence, after which a family has its allowance again. */
#define FAMILY_MS 10000

static void send_orders(struct marp *marp, const struct outcome *outcome)
{
	for (size_t i = 0; i < outcome->order_count; i++) {
		const struct order *order = &outcome->orders[i];

		if (node_is_self(marp->paths.node, &order->to))
			errand_add(marp, &order->cargo, NULL, NULL);
		else
			wire_send_cargo(
				marp, &order->cargo,
				address_is_any(&order->to) ? NULL : &order->to);
	}
}

static bool run_code(struct run *run, struct role *role,
		     const struct agent_file *code)
{
	struct mark_key family = mark_key(MARK_OF_FAMILY, code->name.hash,
					  &run->agent->family,
					  sizeof(run->agent->family));

	run->code = code;
	run->allowance = FAMILY_ALLOWANCE - mark_count(run->marp, &family);
	run->outcome = (struct outcome){ 0 };
	role->runs += code == role_newest(role);
	if (!sandbox_run(run)) {
		role_note_fault(role, code, run->outcome.fault);
		return false;
	}
	if (run->outcome.cost)
		mark_add(run->marp, &family, run->outcome.cost, FAMILY_MS);
	send_orders(run->marp, &run->outcome);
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
	if (run_code(run, role, code))
		return true;
	/* A state that fails the installed agent too is its sender's fault. */
	if (code == &role->installed ||
	    (role->installed.text && !run_code(run, role, &role->installed)))
		return false;
	role_strike(role);
	return role->installed.text;
}
