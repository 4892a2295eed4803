/* SPDX-License-Identifier: GPL-2.0-only */
/* What the user asked for, by flags and by a configuration file. */
#ifndef MARASD_OPTIONS_H
#define MARASD_OPTIONS_H

#include <maras.h>
#include <net/if.h>

#include "marasd/core/protocol.h"
#include "marasd/gateway_settings.h"
#include "lib/keyring.h"

#define STATE_DIR "/var/lib/maras"

struct daemon_settings {
	unsigned int history_interval_s;
	unsigned int linger_ms;
	unsigned int multicast_rate;
	unsigned int seed;
	bool ipv4;
	bool ipv6;
	bool wait;
};

enum options_action {
	OPTIONS_RUN,
	OPTIONS_CHECK,
	OPTIONS_HELP,
	OPTIONS_VERSION,
	OPTIONS_LIST_PROTOCOLS,
	OPTIONS_PRINT_CONFIG,
};

extern const struct parameter daemon_parameters[];

struct options {
	enum options_action action;
	const struct protocol_ops *protocol;
	void *protocol_settings;
	struct daemon_settings daemon;
	char interfaces[MARAS_MAX_INTERFACES][IF_NAMESIZE];
	size_t interface_count;
	/* Each is NULL if there is none. */
	const char *config_file;
	char *key_file;
	char *agent_keys;
	char *state_dir;
	struct keyring keyring;
	struct keyring signers;
	struct gateway_settings gateways;
};

/* Call options_free() afterwards, whatever the result. */
int options_parse(struct options *options, int argc, char **argv,
		  struct error *error);
void options_free(struct options *options);
/* Whether the module and the nodes must start anew to go from one to the other. */
bool options_need_restart(const struct options *old, const struct options *new);
/* Under one protocol its settings stay in place. Free @new as before. */
void options_replace(struct options *old, struct options *new);
void options_print_help(const struct options *options, FILE *out);
/* Every setting, as a configuration file that would give the same. */
void options_print_config(const struct options *options, FILE *out);

/* For the configuration file's reader. */
int options_choose_protocol(struct options *options, const char *name,
			    struct error *error);
int options_add_interface(struct options *options, const char *name,
			  struct error *error);
int options_set(struct options *options, const char *name, const char *value,
		struct error *error);

#endif
