// SPDX-License-Identifier: GPL-2.0-only
/* Keeps each role's built-in code, and any newer code that was adopted. */
#include <stdlib.h>

#include "protocols/research/marp/run.h"

/*
 * Code is suspended for FAULT_WINDOW_MS after this many faults, each within
 * that time of the last.
 */
#define FAULTS_TO_SUSPEND 3
#define FAULT_WINDOW_MS 60000

/* The built-in agents are part of the program, so no file can replace one. */
/* clang-format off */
#define BUILTIN(role)							\
	extern const char builtin_##role[];				\
	__asm__(".pushsection .rodata\n"				\
		".globl builtin_" #role "\n"				\
		"builtin_" #role ":\n"				\
		".incbin \"userspace/protocols/research/marp/agents/" #role ".lua\"\n" \
		".byte 0\n"						\
		".popsection")
/* clang-format on */

BUILTIN(host);
BUILTIN(discovery);
BUILTIN(probe);
BUILTIN(maintenance);

static const char *const builtin_agents[] = { builtin_host, builtin_discovery,
					      builtin_probe,
					      builtin_maintenance, NULL };

const struct agent_file *role_newest(const struct role *role)
{
	return role->adopted.text ? &role->adopted : &role->builtin;
}

bool role_is_suspended(const struct role *role)
{
	return role->recent_faults >= FAULTS_TO_SUSPEND &&
	       marp_now_ms(role->marp) - role->blamed_ms < FAULT_WINDOW_MS;
}

const struct agent_file *role_code(const struct role *role)
{
	if (!role_is_suspended(role))
		return role_newest(role);
	return role->builtin.text ? &role->builtin : NULL;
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

void role_blame(struct role *role)
{
	int64_t now_ms = marp_now_ms(role->marp);

	role->recent_faults = now_ms - role->blamed_ms < FAULT_WINDOW_MS ?
				      role->recent_faults + 1 :
				      1;
	role->blamed_ms = now_ms;
	if (role_is_suspended(role))
		node_warn(
			role->marp->paths.node,
			"version %u of the agent %s is suspended for a minute: %s; load a later one",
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

static int roles_check(const struct marp *marp, const struct agent_file *file,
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
	timer_stop(&role->advert);
	free((char *)role->adopted.text);
}

int roles_adopt(struct marp *marp, const struct agent_file *file,
		struct error *error)
{
	struct role *role;
	char *text;

	if (roles_check(marp, file, error))
		return -1;
	text = strdup(file->text);
	role = text ? table_add(&marp->roles, &file->name.role) : NULL;
	if (!role) {
		free(text);
		return error_set(error, "out of memory");
	}
	role_drop_adopted(role);
	*role = (struct role){ role->name, marp, role->builtin,
			       .adopted = *file };
	role->adopted.text = text;
	marp->adoptions++;
	adverts_start(role);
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
	for (const char *const *text = builtin_agents; *text; text++) {
		struct role *role = NULL;
		struct agent_file file;
		struct error error;

		if (!agent_file_parse(&file, *text, strlen(*text), &error))
			role = table_add(&marp->roles, &file.name.role);
		if (role)
			*role = (struct role){ role->name, marp,
					       .builtin = file };
	}
}

void roles_clear(struct marp *marp)
{
	struct role *role;

	table_for_each(role, &marp->roles)
		role_drop_adopted(role);
	table_clear(&marp->roles);
}
