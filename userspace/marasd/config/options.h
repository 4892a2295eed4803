/* SPDX-License-Identifier: GPL-2.0-only */
/* What the user asked for, by flags and by a configuration file. */
#ifndef MARASD_CONFIG_OPTIONS_H
#define MARASD_CONFIG_OPTIONS_H

#include <sys/stat.h>

#include "lib/name.h"
#include "marasd/config/gateway_settings.h"
#include "marasd/linux/interface.h"

#define CONFIG_VERSION "1"
#define STATE_DIR "/var/lib/maras"

/* The configuration, the keys and the signers of agents. */
#define OPTIONS_FILES 3

struct daemon_settings {
	unsigned int history_interval_s;
	unsigned int linger_ms;
	unsigned int multicast_rate;
	unsigned int record_size_mb;
	unsigned int seed;
	bool ipv4;
	bool ipv6;
	bool wait;
	bool key_optional;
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
	struct interface_names interfaces;
	/* Empty unless the user gave one. */
	struct name name;
	/* Each is NULL if there is none. */
	const char *config_file;
	char *key_file;
	char *agent_keys;
	char *state_dir;
	/* Of each options_file(), when it was read. */
	struct stat files[OPTIONS_FILES];
	char *record;
	struct keyring keyring;
	struct gateway_settings gateways;
};

/* Returns the path of one of the files that options come from, or NULL. */
const char *options_file(const struct options *options, size_t number);
bool options_file_has_changed(const struct options *options, size_t number);
/* The name that the user gave, or else the host's present one, or none. */
struct name options_name(const struct options *options);
void options_free(struct options *options);
/* Whether the module and the nodes must start anew to go from one to the other. */
bool options_need_restart(const struct options *old, const struct options *new);
/* Under one protocol its settings stay in place. Free @new as before. */
void options_replace(struct options *old, struct options *new);
/* Fails if a name would be read back from a configuration file as another. */
int options_check_printable(const struct options *options, struct error *error);
/* Every setting, as a configuration file that would give the same. */
void options_print_config(const struct options *options, FILE *out);

/* These are for the readers of the command line and the configuration file. */
int options_read_files(struct options *options, struct error *error);
int options_choose_protocol(struct options *options, const char *name,
			    struct error *error);
int options_add_interface(struct options *options, const char *name,
			  struct error *error);
int options_set(struct options *options, const char *name, const char *value,
		struct error *error);

#endif
