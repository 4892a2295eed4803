// SPDX-License-Identifier: GPL-2.0-only
/* Runs a network of marp nodes, and signs and loads agents for it. */
#include "support/marp_mesh.h"

#include <stdlib.h>

#include "support/model.h"

static const uint8_t secret[KEY_LENGTH] = { 1, 2, 3 };
static struct network *network;
static struct table migrations;

struct migration_count {
	struct agent_role role;
	unsigned int count;
};

static void count_migration(void *context, int from, int to,
			    const struct datagram *datagram)
{
	struct message message = network_first_message(datagram);
	struct agent_name name;

	if (message.type == MARP_MESSAGE_TYPE &&
	    message.header.kind == MARP_AGENT &&
	    wire_read_code(&message, &name))
		((struct migration_count *)table_add(&migrations, &name.role))
			->count++;
}

int marp_mesh_stop(void)
{
	table_clear(&migrations);
	return network_finish(&network);
}

struct network *marp_mesh_start(const char *options, const char *links)
{
	if (marp_mesh_stop())
		abort();
	table_init(&migrations, sizeof(struct agent_role),
		   sizeof(struct migration_count), MARP_ROLE_LIMIT);
	network = network_from_links("marp", options, links, 1);
	network_set_tap(network, count_migration, NULL);
	for (int node = 0; node < network->count; node++) {
		struct keyring *signers = &marp_mesh_node(node)->signers;

		agent_signer_of(signers->keys[signers->count++], secret);
	}
	return network;
}

static struct agent_role role_named(const char *name)
{
	struct agent_role role;

	agent_role_parse(&role, name, strlen(name));
	return role;
}

struct marp *marp_mesh_node(int node)
{
	return network_node(network, node)->state;
}

struct role *marp_mesh_role(int node, const char *role)
{
	struct agent_role name = role_named(role);

	return table_find(&marp_mesh_node(node)->roles, &name);
}

bool marp_mesh_has(int node, const char *resident)
{
	struct label name = { 0 };

	label_append(&name, resident, strlen(resident));
	return table_find(&marp_mesh_node(node)->residents, &name);
}

uint32_t marp_mesh_version(int node, const char *role)
{
	const struct role *found = marp_mesh_role(node, role);

	return found ? role_code(found)->name.version : 0;
}

uint64_t marp_mesh_count(enum node_counter counter)
{
	uint64_t sum = 0;

	for (int node = 0; node < network->count; node++)
		sum += network_node(network, node)->counters[counter];
	return sum;
}

unsigned int marp_mesh_migrations(const char *role)
{
	struct agent_role name = role_named(role);
	const struct migration_count *found = table_find(&migrations, &name);

	return found ? found->count : 0;
}

char *marp_mesh_signed(const char *role, int version, const char *body)
{
	static char text[AGENT_FILE_MAX + 1];
	char plain[AGENT_FILE_MAX];
	FILE *out = fmemopen(text, sizeof(text), "w");
	struct agent_file file;
	struct error error;

	snprintf(plain, sizeof(plain), "-- maras-agent 1 %s %d\n%s", role,
		 version, body);
	if (agent_file_parse(&file, plain, strlen(plain), &error) ||
	    agent_file_sign(&file, secret, out, &error))
		abort();
	fclose(out);
	return text;
}

char *marp_mesh_changed(const char *role, int version, const char *old,
			const char *new)
{
	char *body = strdup(marp_mesh_role(0, role)->builtin.text), *text;

	memcpy(strstr(body, old), new, strlen(old));
	text = marp_mesh_signed(role, version, body);
	free(body);
	return text;
}

const char *marp_mesh_load(int node, const char *text)
{
	static struct error error;
	int failed;

	network_wake(network, node);
	failed = roles_load(marp_mesh_node(node), text, strlen(text), &error);
	network_wake(network, node);
	return failed ? error.text : "";
}
