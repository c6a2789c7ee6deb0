//! Usage: regorus-bench interpreter|vm FOLDER RULE INPUT…
//! For each input, prints a line with the nanoseconds that one evaluation takes and its result.
use regorus::{languages::rego::compiler::Compiler, rvm::vm::RegoVM, Engine, Value};
use std::{error::Error, hint::black_box, time::Instant};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn time(inputs: &[String], mut evaluate: impl FnMut(Value) -> Outcome<Value>) -> Outcome<()> {
    for text in inputs {
        let input = Value::from_json_str(text)?;
        let result = evaluate(input.clone())?.to_json_str()?.replace('\n', "");
        let (start, mut runs) = (Instant::now(), 0);
        while start.elapsed().as_millis() < 100 {
            black_box(evaluate(input.clone())?);
            runs += 1;
        }
        println!("[{}, {result}]", start.elapsed().as_nanos() / runs);
    }
    Ok(())
}

fn main() -> Outcome<()> {
    let args: Vec<String> = std::env::args().collect();
    let [_, mode, folder, rule, inputs @ ..] = &args[..] else {
        return Err("expected a mode, a folder, a rule and inputs".into());
    };
    let data = Value::from_json_file(format!("{folder}/data.json"))?;
    let mut engine = Engine::new();
    engine.add_policy_from_file(format!("{folder}/policy.rego"))?;
    engine.add_data(data.clone())?;
    if mode == "interpreter" {
        return time(inputs, |input| {
            engine.set_input(input);
            Ok(engine.eval_rule(rule.clone())?)
        });
    }
    let policy = engine.compile_with_entrypoint(&rule.as_str().into())?;
    let mut vm = RegoVM::new();
    vm.load_program(Compiler::compile_from_policy(&policy, &[rule])?);
    vm.set_data(data)?;
    time(inputs, |input| {
        vm.set_input(input);
        Ok(vm.execute()?)
    })
}
