# What routing decides and the compiler installs, as plain values. Headers only.
plan = declare_dependency(dependencies: [base, boost])
