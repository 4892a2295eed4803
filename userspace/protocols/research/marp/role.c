// SPDX-License-Identifier: GPL-2.0-only
/* Code gets into a role only by roles_adopt(), or by being built in. */
#include <stdlib.h>

#include "protocols/research/marp/run.h"

/* So many faults, each within this time of the last, set code aside as long. */
#define STRIKES 3
#define STRIKE_MS 60000

const struct agent_file *role_newest(const struct role *role)
{
	return role->adopted.text ? &role->adopted : &role->installed;
}

bool role_is_set_aside(const struct role *role)
{
	return role->strikes >= STRIKES &&
	       marp_now_ms(role->marp) - role->struck_ms < STRIKE_MS;
}

const struct agent_file *role_code(const struct role *role)
{
	if (!role_is_set_aside(role))
		return role_newest(role);
	return role->installed.text ? &role->installed : NULL;
}

void role_note_fault(struct role *role, const struct agent_file *code,
		     const char *fault)
{
	node_count(role->marp->paths.node, MARP_AGENTS_STOPPED);
	if (code != role_newest(role))
		return;
	role->faults++;
	snprintf(role->last_fault, sizeof(role->last_fault), "%s", fault);
}

void role_strike(struct role *role)
{
	int64_t now_ms = marp_now_ms(role->marp);

	role->strikes = now_ms - role->struck_ms < STRIKE_MS ?
				role->strikes + 1 :
				1;
	role->struck_ms = now_ms;
	if (role_is_set_aside(role))
		node_warn(
			role->marp->paths.node,
			"version %u of the agent %s is set aside for a minute: %s; load a later one",
			role->adopted.name.version, role->name.text,
			role->last_fault);
}

bool roles_want(const struct marp *marp, const struct agent_name *name)
{
	const struct role *role = table_find(&marp->roles, &name->role);

	if (!name->version || !marp->signers.count)
		return false;
	return role ? name->version > role_newest(role)->name.version :
		      marp->roles.count < MARP_ROLE_LIMIT;
}

static int roles_vet(const struct marp *marp, const struct agent_file *file,
		     struct error *error)
{
	const struct role *role = table_find(&marp->roles, &file->name.role);

	if (agent_file_verify(file, &marp->signers, error))
		return -1;
	if (roles_want(marp, &file->name))
		return sandbox_check_syntax(file, error);
	if (!role)
		return error_set(error,
				 "this node has %d roles already; reuse one",
				 MARP_ROLE_LIMIT);
	return error_set(
		error,
		"this node has version %u of %s; put a greater one in the first line, and sign again",
		role_newest(role)->name.version, role->name.text);
}

static void role_drop_adopted(struct role *role)
{
	timer_stop(&role->offer);
	free((char *)role->adopted.text);
}

int roles_adopt(struct marp *marp, const struct agent_file *file,
		struct error *error)
{
	struct role *role;
	char *text;

	if (roles_vet(marp, file, error))
		return -1;
	text = strdup(file->text);
	role = text ? table_add(&marp->roles, &file->name.role) : NULL;
	if (!role) {
		free(text);
		return error_set(error, "out of memory");
	}
	role_drop_adopted(role);
	*role = (struct role){ role->name, marp, role->installed,
			       .adopted = *file };
	role->adopted.text = text;
	marp->adoptions++;
	offers_start(role);
	return 0;
}

int roles_load(struct marp *marp, const char *text, size_t length,
	       struct error *error)
{
	const struct role *role;
	struct agent_file file;

	if (!agent_file_parse(&file, text, length, error)) {
		role = table_find(&marp->roles, &file.name.role);
		/* It may have come from a neighbour just now. */
		if ((role && role->adopted.text &&
		     strcmp(role->adopted.text, text) == 0) ||
		    !roles_adopt(marp, &file, error))
			return 0;
	}
	node_count(marp->paths.node, MARP_AGENTS_REFUSED);
	return -1;
}

void roles_init(struct marp *marp)
{
	table_init(&marp->roles, sizeof(struct agent_role), sizeof(struct role),
		   MARP_ROLE_LIMIT);
	for (const char *const *text = installed_agents; *text; text++) {
		struct role *role = NULL;
		struct agent_file file;
		struct error error;

		if (!agent_file_parse(&file, *text, strlen(*text), &error))
			role = table_add(&marp->roles, &file.name.role);
		if (role)
			*role = (struct role){ role->name, marp,
					       .installed = file };
	}
}

void roles_clear(struct marp *marp)
{
	struct role *role;

	table_for_each(role, &marp->roles)
		role_drop_adopted(role);
	table_clear(&marp->roles);
}
